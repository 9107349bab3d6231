"""Sketches data that outgrows a machine: a sketch for each partition, then a tree of merges.

No task changes its inputs, so Dask may run any of them again after losing a worker. This module needs Dask.
"""

import copy
import functools
from collections.abc import Callable, Iterable
from typing import Any

import dask
import numpy as np
from numpy.typing import ArrayLike

from ._keys import Keys
from .recovery import RecoverySketch
from .streaming import Sketch

Reader = Callable[[Any], Iterable[tuple[Keys, ArrayLike | None]]]


def build(keys: Any, like: Sketch | RecoverySketch, *, weights: Any = None, fan_in: int = 8) -> Any:
    """A Delayed sketch of a Dask array or bag of keys, or of a list of batches, delayed or not.

    `like` gives the configuration and label; its contents are ignored. `weights` must be partitioned as the keys are.
    """
    if weights is not None and hasattr(keys, "chunks") and hasattr(weights, "chunks"):
        if keys.shape[0] == weights.shape[0]:
            weights = weights.rechunk(keys.chunks[:1])
    parts = _partitions(keys)
    amounts = [None] * len(parts) if weights is None else _partitions(weights)
    if len(parts) != len(amounts):
        raise ValueError(f"the keys have {len(parts)} partitions and the weights {len(amounts)}")
    return _reduce(_one_batch, list(zip(parts, amounts)), like, fan_in)


def build_from(sources: Iterable[Any], read: Reader, like: Sketch | RecoverySketch, *, fan_in: int = 8) -> Any:
    """A Delayed sketch of an archive. On a worker, `read(source)` yields a source's batches as (keys, weights or None).

    A source may be anything that pickles, such as a path, and may hold more than fits in memory.
    """
    return _reduce(read, list(sources), like, fan_in)


def merge(sketches: Iterable[Any], *, fan_in: int = 8) -> Any:
    """The Delayed merge of sketches, delayed sketches or futures. Each task merges up to `fan_in` of them."""
    if fan_in < 2:
        raise ValueError("fan_in must be at least 2")
    level = list(sketches)
    if not level:
        raise ValueError("there are no sketches to merge")
    task = dask.delayed(_merge_sketches, pure=False)
    while True:
        level = [task(*level[start:start + fan_in]) for start in range(0, len(level), fan_in)]
        if len(level) == 1:
            return level[0]


def _partitions(collection: Any) -> list[Any]:
    if hasattr(collection, "chunks") and collection.ndim == 2:
        collection = collection.rechunk({1: -1})  # Each row of bytes is one key.
    if isinstance(collection, np.ndarray):
        return [collection]
    if not hasattr(collection, "to_delayed"):
        return list(collection)
    parts = collection.to_delayed()
    return list(parts.flat if isinstance(parts, np.ndarray) else parts)


def _reduce(read: Reader, sources: list[Any], like: Sketch | RecoverySketch, fan_in: int) -> Any:
    # A task carries the configuration, not the block, which may be large.
    empty: Callable[[], Any] = functools.partial(type(like), like.config, label=like.label)
    task = dask.delayed(functools.partial(_sketch_partition, read, empty), pure=False)
    return merge([task(source) for source in sources] or [empty()], fan_in=fan_in)


def _sketch_partition(read: Reader, empty: Callable[[], Any], source: Any) -> Any:
    sketch = empty()
    for keys, weights in read(source):
        sketch.update(keys, weights)
    return sketch


def _one_batch(batch: tuple[Keys, ArrayLike | None]) -> list[tuple[Keys, ArrayLike | None]]:
    return [batch]


def _merge_sketches(first: Any, *others: Any) -> Any:
    merged = copy.copy(first)
    for other in others:
        merged.merge(other)
    return merged
