"""Set query, Zipfian and block-sparse recovery: linear sketches of a stream of integer keys."""

import enum
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from . import _abi as abi
from ._arrays import Array, Buffer, block, choice, size_from
from ._keys import Batch, Keys, batch, span
from ._summary import Calls, Summary
from .config import Counter
from .errors import check
from .results import Top, top_of


class RecoveryKind(enum.IntEnum):
    """With SET_QUERY you know the keys. ZIPFIAN finds heavy keys, and BLOCK_SPARSE heavy runs of consecutive keys."""

    SET_QUERY = abi.SKETCH_SET_QUERY
    ZIPFIAN = abi.SKETCH_ZIPFIAN
    BLOCK_SPARSE = abi.SKETCH_BLOCK_SPARSE


@dataclass(frozen=True)
class RecoveryConfig:
    """A zero field means its default, as in sketch.h. `plan` makes one for an accuracy or a budget."""

    kind: RecoveryKind | str
    capacity: int
    """The most keys that one query values."""
    _: KW_ONLY
    counter: Counter | str = Counter.I64
    cells: int = 0
    degree: int = 0
    repetitions: int = 0
    depth: int = 0
    width: int = 0
    block_length: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        vars(self).update(kind=choice(RecoveryKind, self.kind), counter=choice(Counter, self.counter))

    @property
    def nbytes(self) -> int:
        """The size of the sketch's block."""
        return size_from(abi.sketch_recovery_size, self._raw())

    def _raw(self) -> abi.sketch_recovery_config:
        return abi.sketch_recovery_config(**vars(self))

    @staticmethod
    def _from_raw(raw: abi.sketch_recovery_config) -> "RecoveryConfig":
        return RecoveryConfig(RecoveryKind(raw.kind), raw.capacity, counter=Counter(raw.counter), cells=raw.cells,
                              degree=raw.degree, repetitions=raw.repetitions, depth=raw.depth, width=raw.width,
                              block_length=raw.block_length, seed=raw.seed)


def _integers(keys: Keys) -> Batch:
    given = batch(keys)
    if not given.are_integers:
        raise TypeError("a recovery sketch takes integer keys")
    return given


class RecoverySketch(Summary):
    """Values a set of keys so that they do not disturb each other. It pickles as its saved file."""

    _calls = Calls(abi.sketch_recovery_config, RecoveryConfig._from_raw, abi.sketch_recovery_size,
                   abi.sketch_recovery_init, abi.sketch_recovery_open, abi.sketch_recovery_get_config,
                   abi.sketch_recovery_file_config, abi.sketch_recovery_load, abi.sketch_recovery_save_size,
                   abi.sketch_recovery_save, abi.sketch_recovery_get_label, abi.sketch_recovery_set_label,
                   abi.sketch_recovery_merge, abi.sketch_recovery_subtract, abi.sketch_recovery_clear)
    _config: RecoveryConfig

    def __init__(self, config: RecoveryConfig, *, label: str = "", buffer: Buffer | None = None) -> None:
        """An empty sketch. It lives in `buffer` if there is one, such as an mmap."""
        super().__init__(config._raw(), label, buffer)

    @property
    def config(self) -> RecoveryConfig:
        """The configuration, with every default filled in."""
        return self._config

    def update(self, keys: Keys, weights: ArrayLike | None = None) -> None:
        """Adds a weight to each key, or 1. If an update is refused, SketchError.applied counts those before it."""
        function = abi.sketch_recovery_update_u64_f64 if self._doubles else abi.sketch_recovery_update_u64
        self._update(function, _integers(keys), weights)

    def _scratch(self) -> tuple[Array, int]:
        size = size_from(abi.sketch_recovery_scratch, self._memory)
        return block(size), size

    def estimate(self, keys: Keys) -> Array:
        """Set query: the weights of up to `capacity` distinct keys. Only the keys outside the set add error."""
        given = _integers(keys)
        estimates = np.empty(given.size, self._number)
        function = abi.sketch_recovery_estimate_u64_f64 if self._doubles else abi.sketch_recovery_estimate_u64
        check(self._call(function, *given.arguments, given.size, estimates, *self._scratch()))
        return estimates

    def bounds(self, keys: Keys) -> Top:
        """The same with bounds, in the order of the keys. It is exact if no key outside the set has weight."""
        given = _integers(keys)
        items, _, report = self._list(given.size, given.size)
        function = abi.sketch_recovery_bounds_u64_f64 if self._doubles else abi.sketch_recovery_bounds_u64
        check(self._call(function, *given.arguments, given.size, items, report, *self._scratch()))
        return top_of(items["key"], items, report)

    def recover(self, keys: range, k: int) -> Top:
        """Up to k of the heaviest keys in a range, or the keys of as many whole blocks as fit in k."""
        items, found, report = self._list(k, self._config.capacity)
        function = abi.sketch_recovery_recover_f64 if self._doubles else abi.sketch_recovery_recover
        check(self._call(function, *span(keys), items.size, items, found, report, *self._scratch()))
        return top_of(items["key"][:found.value], items, report)
