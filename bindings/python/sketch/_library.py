"""Finds and loads the native library."""

import ctypes
import os
from pathlib import Path

_ABI = 0

# What each x86-64 level adds to the last, as (glibc's index of a CPUID leaf, register, bits).
_EBX, _ECX = 1, 2
_LEVELS: dict[str, list[tuple[int, int, tuple[int, ...]]]] = {
    "x86-64-v3": [
        (0, _ECX, (12, 22, 28, 29)),  # FMA, MOVBE, AVX, F16C
        (1, _EBX, (3, 5, 8)),  # BMI1, AVX2, BMI2
        (2, _ECX, (5,)),  # LZCNT
    ],
    "x86-64-v4": [(1, _EBX, (16, 17, 28, 30, 31))],  # AVX-512 F, DQ, CD, BW, VL
}


def _usable_levels() -> list[str]:
    """The glibc-hwcaps folders that this process can run, best first.

    The loader ignores those folders when it is given a path, so this asks it what it would have chosen. Unlike
    /proc/cpuinfo, its answer is right under an emulator and heeds GLIBC_TUNABLES.
    """
    leaf = getattr(ctypes.CDLL(None), "__x86_get_cpuid_feature_leaf", None)
    if leaf is None:
        return []
    leaf.restype = ctypes.POINTER(ctypes.c_uint32)
    active = 4  # The registers come twice: what the processor has, then what may be used.
    usable: list[str] = []
    for level, needs in _LEVELS.items():
        if not all(leaf(index)[active + register] >> bit & 1 for index, register, bits in needs for bit in bits):
            break
        usable.insert(0, level)
    return usable


def _choose() -> str:
    given = os.environ.get("SKETCH_LIB_DIR")
    folder = Path(given).absolute() if given else Path(__file__).parent / "lib"
    name = "libsketch-bare.so" if os.environ.get("SKETCH_BARE") == "1" else "libsketch.so"
    for level in _usable_levels():
        if (best := folder / "glibc-hwcaps" / level / name).exists():
            return str(best)
    return str(folder / name) if given or (folder / name).exists() else f"{name}.{_ABI}"


PATH = _choose()
try:
    LIBRARY = ctypes.CDLL(PATH)
except OSError as error:
    raise ImportError(f"cannot load Sketch's native library ({error}); install the wheel that `make package` writes, "
                      "or set SKETCH_LIB_DIR to the folder that holds the library") from None
