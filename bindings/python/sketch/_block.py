"""What the classes that hold a block share."""

import ctypes
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from . import _abi as abi
from ._arrays import Array, Buffer, bytes_of, size_from
from ._ffi import Call
from .errors import Status, check


class Block:
    """Calls run without the global interpreter lock, so each block has a lock of its own."""

    def __init__(self, memory: Array) -> None:
        self._memory = memory
        self._lock = threading.RLock()

    @property
    def nbytes(self) -> int:
        """The size of the block."""
        return self._memory.nbytes

    def __sizeof__(self) -> int:
        return super().__sizeof__() + self.nbytes

    def _call(self, function: Call, *arguments: Any) -> int:
        with self._lock:
            return function(self._memory, *arguments)

    @contextmanager
    def _locked_with(self, other: "Block") -> Iterator[None]:
        if not isinstance(other, type(self)) and not isinstance(self, type(other)):
            raise TypeError(f"expected a {type(self).__name__}, not {type(other).__name__}")
        first, second = sorted((self, other), key=id)
        with first._lock, second._lock:
            yield

    def _save(self, size: Call, save: Call) -> bytes:
        file = np.empty(size_from(size, self._memory), np.uint8)
        check(self._call(save, file, file.size))
        return file.tobytes()


def handle() -> ctypes.c_void_p:
    """Room for the handle that a call gives back. A handle is its block's address, so it need not be kept."""
    return ctypes.c_void_p()


FILE_HEADER_BYTES = abi.SKETCH_FILE_HEADER_BYTES


def file_length(start: Buffer) -> int:
    """The length of any Sketch file, from its first FILE_HEADER_BYTES. It splits files that arrive back to back."""
    data = file_bytes(start)
    return size_from(abi.sketch_file_length, data, data.size)


def file_bytes(file: Buffer) -> Array:
    if isinstance(file, str) or hasattr(file, "__fspath__"):
        raise TypeError("expected the file's contents, not its name; use pathlib.Path(name).read_bytes()")
    data = bytes_of(file)
    check(Status.OK if data.size else Status.TRUNCATED)
    return data
