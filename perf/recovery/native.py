"""The sketches, recovery sketches and plans of the published library, over numpy arrays of doubles."""
import ctypes as c
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
ALGORITHMS = {"frequent": 0, "count-min": 1, "count-median": 2, "count-sketch": 3, "tracked": 4, "invertible": 5,
              "set-query": 16, "set-query-l1": 17, "zipfian": 18, "block-sparse": 19, "projection": 32, "sensing": 48}
ZIPFIAN, BLOCK_SPARSE = 1, 2
F64, ABORTED = 2, 16
ITEM = np.dtype([("key", "u8"), ("estimate", "f8"), ("lower", "f8"), ("upper", "f8")])
LIBRARY = c.CDLL("libsketch.so.0")


def fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class Sized(c.Structure):
    def __init__(self, **values: Any) -> None:
        super().__init__(struct_size=c.sizeof(type(self)), **values)


class Config(Sized):
    _fields_ = fields(c.c_uint32, "struct_size kind counter depth width capacity key_bytes flags"
                      ) + [("seed", c.c_uint64)]


class RecoveryConfig(Sized):
    _fields_ = fields(c.c_uint32, "struct_size kind counter capacity cells degree repetitions depth width block_length"
                      ) + [("seed", c.c_uint64)]


class Goal(Sized):
    _fields_ = (fields(c.c_uint32, "struct_size algorithm sparsity counter key_bytes block_length")
                + fields(c.c_uint64, "length budget") + fields(c.c_double, "epsilon delta exponent"))


class Plan(Sized):
    _fields_ = (fields(c.c_uint32, "struct_size basis") + fields(c.c_uint64, "bytes measurements")
                + fields(c.c_double, "epsilon delta theorem_measurements lower_bound"))


class Operator(Sized):
    _fields_ = (fields(c.c_uint32, "struct_size kind basis rows columns width non_zeros flags")
                + fields(c.c_uint64, "seed matrix forward adjoint context"))


def call(name: str, *arguments: Any, allowed: tuple[int, ...] = ()) -> bool:
    """Whether the call succeeded. A failure that is not allowed raises."""
    status = getattr(LIBRARY, "sketch_" + name)(*(
        c.c_void_p(a.ctypes.data) if isinstance(a, np.ndarray) else c.c_uint64(a) if isinstance(a, int)
        else c.byref(a) if isinstance(a, (Sized, c.c_size_t)) else a for a in arguments))
    if status != 0 and status not in allowed:
        raise RuntimeError(f"sketch_{name} returned status {status}")
    return bool(status == 0)


def room(name: str, *arguments: Any) -> Array:
    size = c.c_size_t()
    call(name, *arguments, size)
    return np.empty(size.value, np.uint8)


def plan(algorithm: str, **goal: Any) -> tuple[Plan, Config, RecoveryConfig]:
    result = Plan(), Config(), RecoveryConfig()
    call("plan_for", Goal(algorithm=ALGORITHMS[algorithm], counter=F64, **goal), *result)
    return result


def vector(items: Array, length: int) -> Array:
    x = np.zeros(length)
    x[items["key"]] = items["estimate"]
    return x


class Linear:
    """A sketch of a vector, whose keys are its positions."""

    def __init__(self, prefix: str, config: Any, seed: int, x: Array) -> None:
        config.seed, config.counter = seed, F64
        self.block, self.length, self.prefix = room(prefix + "size", config), len(x), prefix
        call(prefix + "init", self.block, self.block.size, config, c.c_size_t())
        keys = np.flatnonzero(x)
        self.update(keys, x[keys])

    def update(self, keys: Array, weights: Array) -> None:
        call(self.prefix + "update_u64_f64", self.block, keys, weights, len(keys), None)


class Sketch(Linear):
    def __init__(self, config: Config, seed: int, x: Array) -> None:
        super().__init__("", config, seed, x)

    def estimate(self, keys: Array) -> Array:
        values = np.empty(len(keys))
        call("estimate_u64_f64", self.block, keys, len(keys), values)
        return values

    def scan(self, k: int) -> Array:
        items, found = np.empty(k, ITEM), c.c_size_t()
        call("scan_range_f64", self.block, 0, self.length, k, items, found, None)
        return items[:found.value]


class Spelt(Sketch):
    """Each key is its position, padded with zeros to the configuration's key_bytes, a multiple of 8."""

    def __init__(self, config: Config, seed: int, x: Array) -> None:
        self.words = config.key_bytes // 8
        super().__init__(config, seed, x)

    def update(self, keys: Array, weights: Array) -> None:
        padded = np.pad(keys[:, None], ((0, 0), (0, self.words - 1)))
        call("update_bytes_f64", self.block, padded, 8 * self.words, None, weights, len(keys), None)

    def top(self, k: int) -> Array:
        items, found, scratch = np.empty(k, ITEM), c.c_size_t(), room("top_scratch", self.block, k)
        keys = np.zeros((k, self.words), np.uint64)
        call("top_bytes_f64", self.block, k, items, keys, np.empty(k, np.uint32), found, None, scratch, scratch.size)
        items["key"] = keys[:, 0]
        return items[:found.value]


class Recovery(Linear):
    """Queries give None when they abort."""

    def __init__(self, config: RecoveryConfig, seed: int, x: Array) -> None:
        super().__init__("recovery_", config, seed, x)
        self.scratch = room("recovery_scratch", self.block)

    def ask(self, name: str, *arguments: Any) -> bool:
        return call("recovery_" + name, self.block, *arguments, self.scratch, self.scratch.size, allowed=(ABORTED,))

    def estimate(self, keys: Array) -> Array | None:
        values = np.empty(len(keys))
        return values if self.ask("estimate_u64_f64", keys, len(keys), values) else None

    def bounds(self, keys: Array) -> Array | None:
        items = np.empty(len(keys), ITEM)
        return items if self.ask("bounds_u64_f64", keys, len(keys), items, None) else None

    def recover(self, k: int) -> Array | None:
        items, found = np.empty(k, ITEM), c.c_size_t()
        return items[:found.value] if self.ask("recover_f64", 0, self.length, k, items, found, None) else None


def measure(rows: int, seed: int, x: Array) -> Array:
    """The product with a seeded Gaussian matrix."""
    a, y = Operator(kind=1, rows=rows, columns=len(x), seed=seed), np.empty(rows)
    scratch = room("sensing_scratch_f64", a, 0, 0)
    call("measure_f64", a, x, y, scratch, scratch.size)
    return y


def minimise_l1(y: Array, seed: int, length: int) -> Array:
    """The solver's last iterate, whether or not it converged."""
    a, x = Operator(kind=1, rows=len(y), columns=length, seed=seed), np.empty(length)
    scratch = room("sensing_scratch_f64", a, 3, 0)
    call("l1_f64", a, y, None, x, None, scratch, scratch.size, allowed=(18, 19, 20))
    return x
