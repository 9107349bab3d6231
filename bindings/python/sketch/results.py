"""Lists of keys with their estimates."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from . import _abi as abi
from ._arrays import Array


class Item(NamedTuple):
    """A key's estimated weight, between bounds."""

    key: int | bytes
    estimate: int | float
    lower: int | float
    upper: int | float


@dataclass(frozen=True, eq=False)
class Items:
    """Keys and their weights, as columns. Indexing and iterating give an Item for each key."""

    keys: Array | list[bytes]
    estimates: Array
    lower: Array
    upper: Array

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, index: int) -> Item:
        key = self.keys[index]
        numbers = (column[index].item() for column in (self.estimates, self.lower, self.upper))
        return Item(key if isinstance(key, bytes) else int(key), *numbers)

    def __iter__(self) -> Iterator[Item]:
        return (self[index] for index in range(len(self)))


@dataclass(frozen=True, eq=False)
class Top(Items):
    """The heaviest keys, by falling magnitude, and how far to trust the list."""

    exact: bool
    """The known keys are all that there are, and their estimates are their true weights."""
    known: int
    """Keys that the sketch could name; for a scan, the candidates."""
    confidence: float
    """The probability that an item's bounds hold: 1 if they are certain."""
    unlisted: float
    """No key outside the list has a greater magnitude. A scan speaks for its candidates."""
    unexplained: float
    """Frequent: weight credited to no key. Tracked and invertible: the l2 norm of the rest."""


def top_of(keys: Array | list[bytes], items: Array, report: abi.sketch_report) -> Top:
    found = items[:len(keys)]
    return Top(keys, found["estimate"], found["lower"], found["upper"], bool(report.exact), report.known,
               report.confidence, report.unlisted, report.unexplained)
