"""Measures the published console: captures against tshark, growth with the input, memory, size, and diff's accuracy."""
import argparse
import json
import re
import shutil
import struct
import subprocess
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

SKETCH = "dist/bin/sketch"
SCRATCH = Path("artifacts/perf/console")
PACKETS, SOURCES, BLOCK = 1_000_000, 100_000, 100_000


def capture(packets: int, kept: int = 128, pcapng: bool = False) -> Path:
    """UDP packets, which are the least work for tshark, from sources drawn by Zipf's law with exponent 1.1."""
    random = np.random.default_rng(1)
    sources = random.choice(1 << 31, SOURCES, replace=False)
    shares = np.cumsum(np.arange(1, SOURCES + 1) ** -1.1)
    before = [("type", "<u4"), ("length", "<u4"), ("interface", "<u4")] if pcapng else []
    layout = [*before, ("high", "<u4"), ("low", "<u4"), ("kept", "<u4"), ("wire", "<u4"), ("ethernet", "S14"),
              ("version", ">u2"), ("ip_length", ">u2"), ("ip", "S8"), ("src", ">u4"), ("dst", ">u4"), ("ports", ">u4"),
              ("udp_length", ">u2"), ("rest", f"S{kept - 40}"), *([("again", "<u4")] if pcapng else [])]
    rows = np.zeros(BLOCK, layout)
    rows["kept"], rows["version"], rows["dst"], rows["ports"] = kept, 0x4500, 0xC0000201, 40000 << 16 | 40001
    rows["ethernet"], rows["ip"] = b"\x02" * 12 + b"\x08\x00", b"\x00\x01\x00\x00\x40\x11"
    header = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1)
    if pcapng:
        rows["type"], rows["length"], rows["again"] = 6, rows.itemsize, rows.itemsize
        header = struct.pack("<IIIHHqI IIIII", 0x0A0D0D0A, 28, 0x1A2B3C4D, 1, 0, -1, 28, 1, 20, 1, 0, 20)
    path = SCRATCH / f"{packets}-{kept}.{'pcapng' if pcapng else 'pcap'}"
    with open(path, "wb") as out:
        out.write(header)
        for _ in range(packets // BLOCK):
            wire = random.integers(kept, 1515, BLOCK)
            rows["wire"], rows["ip_length"], rows["udp_length"] = wire, wire - 14, wire - 34
            rows["src"] = sources[np.searchsorted(shares, random.random(BLOCK) * shares[-1])]
            rows.tofile(out)
    return path


def fastest(repeats: int, *command: str | Path) -> tuple[float, str]:
    """The least wall time in seconds, and the output."""
    runs = []
    for _ in range(repeats):
        start = time.perf_counter()
        output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
        runs.append((time.perf_counter() - start, output))
    return min(runs)


def peak(*arguments: str | Path) -> float:
    """The console's peak resident memory in MiB, with its address space limited."""
    limited = 'ulimit -v 262144 && exec env time -f %M "$@" >/dev/null'
    done = subprocess.run(["sh", "-c", limited, "sh", SKETCH, *arguments], capture_output=True, check=True)
    return int(done.stderr.split()[-1]) / 1024


def against_tshark(name: str, path: Path) -> None:
    ours, output = fastest(7, SKETCH, "top", path, "--format", "json")
    theirs, table = fastest(1, "tshark", "-r", path, "-n", "-q", "-z", "endpoints,ip")
    sent = {row[0]: int(row[4]) for row in map(str.split, table.splitlines()) if row and re.match(r"\d+\.", row[0])}
    items = json.loads(output)["items"]
    assert [item["key"] for item in items] == sorted(sent, key=lambda key: -sent[key])[:10]
    assert all(item["lower"] <= sent[item["key"]] <= item["upper"] for item in items)
    print(f"{name:<9}{path.stat().st_size / 1e6:5.0f} MB  sketch {ours:.3f} s  "
          f"tshark {theirs:.2f} s  {theirs / ours:.0f}x (target 50x)")


def scaling() -> None:
    small, large = capture(PACKETS, 64), capture(10 * PACKETS, 64)
    short, long = (fastest(5, SKETCH, "top", path)[0] for path in (small, large))
    print(f"ten times the packets: {short:.3f} s to {long:.3f} s, {long / short:.1f}x (target at most 11x)")
    print(f"peak memory: {peak('top', small):.1f} MiB to {peak('top', large):.1f} MiB (target the same)")
    for command in ("top", "build"):
        output = ["-o", "/dev/null"] if command == "build" else []
        for key in ("src", "flow"):
            seconds = fastest(3, SKETCH, command, large, "--key", key, *output)[0]
            print(f"{command} --key {key}: {seconds / (10 * PACKETS) * 1e9:.0f} ns a packet (no target)")


def write_log(path: Path, keys: NDArray[np.uint64], weights: NDArray[Any]) -> Path:
    """Lines of a key in 16 hexadecimal digits and a weight of up to seven digits."""
    lines = np.full((len(keys), 25), ord(" "), np.uint8)
    lines[:, :16] = np.frombuffer(keys.astype(">u8").tobytes().hex().encode(), np.uint8).reshape(-1, 16)
    for place in range(7):
        lines[:, 23 - place] = np.where(weights >= 10 ** place, ord("0") + weights // 10 ** place % 10, ord(" "))
    lines[:, 24] = ord("\n")
    lines.tofile(path)
    return path


def memory() -> None:
    keys = np.random.default_rng(1).integers(0, 1 << 64, 4_000_000, np.uint64)
    log = write_log(SCRATCH / "distinct.log", keys, np.full(len(keys), 5))
    for size in (1, 6, 64):
        options = ["--key", "1", "--weight", "2", "--memory", f"{size}MiB"]
        peaks = [peak("top", log, *options), peak("diff", "/dev/null", log, *options),
                 peak("build", log, "-o", "/dev/null", *options),
                 peak("top", log, "--every", "20ms", "--changes", *options)]
        print(f"--memory {size}MiB, 4M keys, ulimit -v 262144: top, diff, build and top --every --changes peak at "
              f"{', '.join(f'{value:.1f}' for value in peaks)} MiB (target at most {size + 16})")


def size() -> None:
    print(f"binary: {Path(SKETCH).stat().st_size / 2 ** 20:.2f} MiB (target at most 6)")


def changes(seeds: int = 20, count: int = 1_000_000) -> None:
    """Two windows share their keys, which drift by up to 5. Fifty of the lighter half change by 3,000 to 6,000."""
    found: dict[str, list[int]] = {"raw logs": [], "saved files": []}
    worst, invented, outside = 0.0, 0, 0
    for seed in range(seeds):
        random = np.random.default_rng(seed)
        keys, before = random.integers(0, 1 << 64, count, np.uint64), random.integers(16_000, 1_000_000, count)
        change = random.integers(-5, 6, count)
        chosen = random.choice(np.flatnonzero(before < 500_000), 50, replace=False)
        change[chosen] = random.choice([-1, 1], 50) * random.integers(3000, 6001, 50)
        truth = {f"{keys[i]:016x}": int(change[i]) for i in chosen}
        logs = [write_log(SCRATCH / "before.log", keys, before),
                write_log(SCRATCH / "after.log", keys, before + change)]
        files = [log.with_suffix(".sketch") for log in logs]
        options = ["--key", "1", "--weight", "2", "--memory", "2MiB", "--seed", str(seed)]
        for log, file in zip(logs, files):
            subprocess.run([SKETCH, "build", log, "-o", file, *options], check=True)
        for name, inputs in (("raw logs", [*map(str, logs), *options]), ("saved files", [*map(str, files)])):
            items = json.loads(fastest(1, SKETCH, "diff", *inputs, "-k", "1000", "--format", "json")[1])["items"]
            hits = [(item, truth[item["key"]]) for item in items if item["key"] in truth]
            errors = [abs(item["estimate"] / value - 1) for item, value in hits]
            found[name].append(sum(error <= 0.1 for error in errors))
            worst = max(worst, *errors)
            outside += sum(not item["lower"] <= value <= item["upper"] for item, value in hits)
            invented += sum(item["key"] not in truth and np.uint64(int(item["key"], 16)) not in keys for item in items)
    for name, counts in found.items():
        print(f"diff of {name}, 16-byte keys in 2 MiB, {seeds} seeds: at least {min(counts)} of 50 changes within 10% "
              "(target 49)")
    hit = sum(sum(counts) for counts in found.values())
    print(f"largest error {worst:.2%}; {invented} keys invented (target 0); "
          f"{outside} of {hit} true changes outside their bounds (1% allowed)")


PARTS: dict[str, Callable[[], None]] = {
    "pcap": lambda: against_tshark("pcap", capture(PACKETS)),
    "pcapng": lambda: against_tshark("pcapng", capture(PACKETS, pcapng=True)),
    "payloads": lambda: against_tshark("payloads", capture(PACKETS, kept=800)),
    "scaling": scaling, "memory": memory, "size": size, "diff": changes,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; all by default")
    for name in parser.parse_args().parts or PARTS:
        if name not in PARTS:
            parser.error(f"no such part: {name}")
        SCRATCH.mkdir(parents=True, exist_ok=True)
        PARTS[name]()
        shutil.rmtree(SCRATCH)


if __name__ == "__main__":
    main()
