"""What the Python package adds to the library's own time, and what the collector's sample files cost through it."""

import collections
import gzip
import sys
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np

import sketch

COUNT = 500_000


def best(call: Callable[[], object], number: int = 1) -> float:
    return min(timeit.repeat(call, number=number, repeat=3)) / number


def files(folder: Path) -> None:
    print(f"\n{'file':22} {'gzip -1':>9} {'Python load and merge, us':>27}")
    for path in sorted(folder.glob("*.sk")):
        file = path.read_bytes()
        total = sketch.Sketch.load(file)
        seconds = best(lambda: total.merge(sketch.Sketch.load(file)), 50)
        print(f"{path.name:22} {len(gzip.compress(file, 1)):9} {1e6 * seconds:27.0f}")


def updates() -> None:
    keys = (np.random.default_rng(1).zipf(1.1, COUNT) % 1_000_000).astype(np.uint64)
    numbers = keys.tolist()
    counts = sketch.Sketch("count-min")
    baseline = best(lambda: collections.Counter(numbers))
    print(f"\n{'Count-Min update from':32} {'ns a key':>9} {'x collections.Counter':>22}")
    forms = {"uint64 array": keys, "int64 array": keys.astype(np.int64), "uint32 array": keys.astype(np.uint32),
             "S8 array": keys.astype("S8"), "list of int": numbers, "list of str": list(map(str, numbers))}
    for name, form in forms.items():
        seconds = best(lambda: counts.update(form))
        print(f"{name:32} {1e9 * seconds / COUNT:9.1f} {baseline / seconds:22.1f}")
    print(f"one call with one key: {1e6 * best(lambda: counts.update(keys[:1]), 2000):.1f} us")


if __name__ == "__main__":
    files(Path(sys.argv[1]))
    updates()
