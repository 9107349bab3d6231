"""Prints each sensing figure beside its baseline and target."""
import statistics
import sys
import time
from collections.abc import Callable

import numpy as np
from skimage.data import camera
from sklearn.linear_model import OrthogonalMatchingPursuit

import abi
from abi import Array

LENGTH, ROWS = 4096, 1024


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def gaussian(random: np.random.Generator) -> Array:
    return np.asarray(random.standard_normal((ROWS, LENGTH)) / np.sqrt(ROWS))


def fastest(a: abi.Operator, y: Array, sparsity: int | None) -> abi.Solution:
    return min((abi.solve(a, y, sparsity) for _ in range(3)), key=lambda solution: solution.seconds)


def success() -> None:
    """Each trial has its own matrix and signal, and succeeds at a relative error under 1e-4."""
    trials, random = 20, np.random.default_rng(1)
    shares, recovered = {"L1": 0.24, "IHT": 0.19}, {"L1": 0, "IHT": 0}
    for _ in range(trials):
        matrix = gaussian(random)
        for method, share in shares.items():
            sparsity = round(share * ROWS)
            x = abi.spikes(random, LENGTH, sparsity)
            found = abi.solve(abi.dense(matrix), matrix @ x, sparsity if method == "IHT" else None)
            recovered[method] += found.report.status == 0 and abi.error(found.x, x) < 1e-4
    for method, count in recovered.items():
        print(f"{method} at k/m = {shares[method]}: {count} of {trials} recovered; target 90%: "
              f"{verdict(count >= 0.9 * trials)}")


def speed() -> None:
    """Five problems of each kind. Each time is the best of three; ratios are medians, and errors the worst."""
    sparsity, random = 100, np.random.default_rng(2)
    matrix = gaussian(random)
    a, by_column = abi.dense(matrix), np.asfortranarray(matrix)
    for entries in "±1", "normal":
        omp, iht, l1, iht_errors, l1_errors, products = [], [], [], [], [], []
        for _ in range(5):
            x = abi.spikes(random, LENGTH, sparsity, normal=entries == "normal")
            y = matrix @ x
            peer = OrthogonalMatchingPursuit(n_nonzero_coefs=sparsity, fit_intercept=False, precompute=False)
            times = []
            for _ in range(3):
                start = time.perf_counter()
                peer.fit(by_column, y)
                times.append(time.perf_counter() - start)
            omp.append(min(times))
            found = fastest(a, y, sparsity)
            iht.append(found.seconds)
            iht_errors.append(abi.error(found.x, x))
            found = fastest(a, y, None)
            l1.append(found.seconds)
            l1_errors.append(abi.error(found.x, x))
            products.append(found.report.products)
        ratio = statistics.median(slow / fast for slow, fast in zip(omp, iht))
        print(f"IHT, k 100, {entries} entries: {statistics.median(iht) * 1e3:.1f} ms, error {max(iht_errors):.0e}; "
              f"OMP {statistics.median(omp) * 1e3:.1f} ms; {ratio:.1f}x, target 4x under 1e-9: "
              f"{verdict(ratio >= 4 and max(iht_errors) < 1e-9)}")
        print(f"L1, k 100, {entries} entries: {statistics.median(l1) * 1e3:.0f} ms, error {max(l1_errors):.0e}, "
              f"{min(products)} to {max(products)} products; target 1e-5 in 150: "
              f"{verdict(max(products) <= 150 and max(l1_errors) <= 1e-5)}")


def scale() -> None:
    """The Hadamard operator, with m = n/8 and k in proportion to n."""
    random = np.random.default_rng(3)
    for power in 17, 20:
        length = 1 << power
        a, sparsity = abi.operator(abi.HADAMARD, length // 8, length), 5000 >> (20 - power)
        x = abi.spikes(random, length, sparsity)
        y = abi.measure(a, x)
        for method in "IHT", "L1":
            found = fastest(a, y, sparsity if method == "IHT" else None)
            print(f"{method}, n 2^{power}, k {sparsity}: {found.seconds * 1e3:.0f} ms, {found.report.products} "
                  f"products, error {abi.error(found.x, x):.0e}, {found.scratch_bytes / length:.1f} bytes of scratch "
                  f"a sample")


def psnr(found: Array, truth: Array) -> float:
    return float(10 * np.log10(255 ** 2 / np.mean((np.clip(found, 0, 255) - truth) ** 2)))


def picture() -> None:
    """The camera picture from a quarter of its measurements, in float32 at a tolerance of 3e-3."""
    x = camera().astype(np.float32).ravel()
    rows = x.size // 4
    sparsity = rows // 8
    for name, basis in ("DCT", abi.DCT), ("Haar", abi.HAAR):
        a = abi.operator(abi.HADAMARD, rows, x.size, basis=basis, width=512)
        y, coefficients = abi.measure(a, x), abi.transform(a, "analyze", x)
        order = np.argsort(-np.abs(coefficients))
        for method, found in (("L1", abi.solve(a, y, tolerance=3e-3)),
                              ("IHT", abi.solve(a, y, sparsity, noise=float(np.linalg.norm(y)), tolerance=3e-3))):
            print(f"camera, {name}, {method}: {psnr(found.x, x):.1f} dB in {found.seconds:.2f} s, "
                  f"{found.report.products} products, status {found.report.status}")
        for terms in rows, sparsity:
            coefficients[order[terms:]] = 0
            print(f"camera, {name}, best {terms} terms: "
                  f"{psnr(abi.transform(a, 'synthesize', coefficients), x):.1f} dB")


PARTS: dict[str, Callable[[], None]] = {"success": success, "speed": speed, "scale": scale, "picture": picture}

if __name__ == "__main__":
    print(f"compressed sensing on {abi.LIBRARY.sketch_vector_path().decode()}")
    for part in sys.argv[1:] or PARTS:
        PARTS[part]()
