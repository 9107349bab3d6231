"""The library by ctypes, and the timing that both benchmarks use."""
import ctypes
import time
from typing import Any, Callable

import numpy as np
import numpy.typing as npt
from threadpoolctl import threadpool_info

Array = npt.NDArray[Any]
LIBRARY = ctypes.CDLL("libsketch.so.0")
LIBRARY.sketch_vector_path.restype = LIBRARY.sketch_status_text.restype = ctypes.c_char_p


def call(name: str, *arguments: Any) -> None:
    """Calls an export. Arrays pass as pointers and integers as size_t."""
    status = getattr(LIBRARY, name)(*(
        ctypes.c_void_p(value.ctypes.data) if isinstance(value, np.ndarray)
        else ctypes.c_size_t(value) if isinstance(value, int) else value
        for value in arguments))
    if status != 0:
        raise RuntimeError(f"{name}: {LIBRARY.sketch_status_text(status).decode()}")


def room(name: str, subject: Any) -> Array:
    """A block of the size that an export asks for."""
    size = ctypes.c_size_t()
    call(name, subject, ctypes.byref(size))
    return np.zeros(size.value, np.uint8)


def best_ms(work: Callable[[], object], trials: int) -> float:
    best = float("inf")
    for _ in range(trials):
        start = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - start)
    return 1000 * best


def heading(title: str) -> None:
    kernels = ", ".join(pool["architecture"] for pool in threadpool_info() if "architecture" in pool)
    print(f"{title}, {LIBRARY.sketch_vector_path().decode()} build; the peers' BLAS kernels: {kernels or 'unknown'}")


def target(text: str, met: bool) -> str:
    return f"  target {text}" + ("" if met else "  MISSED")
