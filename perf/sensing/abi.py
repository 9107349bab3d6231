"""The sensing calls of the published library, over numpy arrays."""
import ctypes as c
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
HADAMARD, GAUSSIAN, SPARSE, DENSE = 0, 1, 2, 256
IDENTITY, DCT, HAAR = 0, 1, 2
TASK_MEASURE, TASK_BASIS, TASK_IHT, TASK_L1 = 0, 1, 2, 3

# By name, so that the loader picks the build for this processor.
LIBRARY = c.CDLL("libsketch.so.0")
LIBRARY.sketch_vector_path.restype = c.c_char_p


class Operator(c.Structure):
    _fields_ = [*((name, c.c_uint32) for name in "struct_size kind basis rows columns width non_zeros flags".split()),
                ("seed", c.c_uint64), *((name, c.c_void_p) for name in "matrix forward adjoint context".split())]


class Options(c.Structure):
    _fields_ = [("struct_size", c.c_uint32), ("flags", c.c_uint32), ("noise", c.c_double), ("tolerance", c.c_double),
                ("max_iterations", c.c_uint64), ("max_products", c.c_uint64), ("progress", c.c_void_p),
                ("context", c.c_void_p)]


class Report(c.Structure):
    _fields_ = [("residual", c.c_double), ("objective", c.c_double), ("gap", c.c_double), ("iterations", c.c_uint64),
                ("products", c.c_uint64), ("non_zeros", c.c_uint32), ("status", c.c_uint32)]


@dataclass
class Solution:
    x: Array
    report: Report
    seconds: float
    scratch_bytes: int


def operator(kind: int, rows: int, columns: int, **fields: int) -> Operator:
    return Operator(struct_size=c.sizeof(Operator), kind=kind, rows=rows, columns=columns, **fields)


def dense(matrix: Array) -> Operator:
    """The matrix must outlive the operator."""
    return operator(DENSE, matrix.shape[0], matrix.shape[1], matrix=matrix.ctypes.data)


def call(name: str, like: Array, *arguments: Any) -> int:
    function = getattr(LIBRARY, f"sketch_{name}_f{8 * like.itemsize}")
    return int(function(*(c.c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else a for a in arguments)))


def check(status: int) -> None:
    if status != 0:
        raise RuntimeError(f"the library returned status {status}")


def scratch(a: Operator, like: Array, task: int, sparsity: int = 0) -> tuple[Array, c.c_size_t]:
    size = c.c_size_t()
    check(call("sensing_scratch", like, c.byref(a), task, c.c_size_t(sparsity), c.byref(size)))
    return np.empty(size.value, np.uint8), size


def measure(a: Operator, x: Array) -> Array:
    y = np.empty(a.rows, x.dtype)
    check(call("measure", x, c.byref(a), x, y, *scratch(a, x, TASK_MEASURE)))
    return y


def transform(a: Operator, direction: str, x: Array) -> Array:
    """`direction` is "analyze" or "synthesize"."""
    result = x.copy()
    check(call(f"basis_{direction}", x, c.byref(a), result, *scratch(a, x, TASK_BASIS)))
    return result


def solve(a: Operator, y: Array, sparsity: int | None = None, penalty: float | None = None,
          **fields: float) -> Solution:
    """IHT if there is a sparsity, the Lasso if there is a penalty, and otherwise constrained L1."""
    x, report = np.empty(a.columns, y.dtype), Report()
    options = Options(struct_size=c.sizeof(Options), **fields)
    block, size = scratch(a, y, TASK_L1 if sparsity is None else TASK_IHT, sparsity or 0)
    extra: list[Any] = []
    name = "l1"
    if sparsity is not None:
        name, extra = "iht", [c.c_size_t(sparsity)]
    elif penalty is not None:
        name, extra = "lasso", [c.c_double(penalty)]
    start = time.perf_counter()
    call(name, y, c.byref(a), y, *extra, c.byref(options), x, c.byref(report), block, size)
    return Solution(x, report, time.perf_counter() - start, size.value)


def spikes(random: np.random.Generator, length: int, sparsity: int, normal: bool = False) -> Array:
    """A signal with entries of ±1, the hardest case for IHT, or with normal entries."""
    x = np.zeros(length)
    x[random.choice(length, sparsity, replace=False)] = (
        random.standard_normal(sparsity) if normal else random.choice([-1.0, 1.0], sparsity))
    return x


def error(found: Array, truth: Array) -> float:
    return float(np.linalg.norm(found - truth) / np.linalg.norm(truth))
