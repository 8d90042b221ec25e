"""The stored plans of a large file, which are most of it, read a block at a time as they are needed.

A block is one detail, environment and method. Its checksum is taken while the whole file is checked against its hash,
and is compared again when the block is read, so damage never reaches an answer.
"""

import contextlib
import hashlib
import math
import mmap
import os
import tempfile
import threading
import weakref
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import orjson
from numpy.typing import NDArray

from genrbi._core.errors import DatabaseError
from genrbi._core.paths import cache_directory
from genrbi.grid.axes import CATEGORIES

Checksums = dict[str, list[int]]
_PIECE_BYTES = 2**22


class Extent(NamedTuple):
    """Where a variable's values lie in the file."""

    offset: int
    shape: tuple[int, ...]
    dtype: str

    @property
    def blocks(self) -> int:
        return math.prod(self.shape[: len(CATEGORIES)])

    @property
    def block_bytes(self) -> int:
        return math.prod(self.shape[len(CATEGORIES) :]) * np.dtype(self.dtype).itemsize


def pieces(file: BinaryIO, extent: Extent, checksums: list[int]) -> Iterator[bytes]:
    """A variable's bytes. Each block's checksum is added to `checksums` on the way."""
    file.seek(extent.offset)
    for _ in range(extent.blocks):
        checksum = 0
        for start in range(0, extent.block_bytes, _PIECE_BYTES):
            piece = file.read(min(_PIECE_BYTES, extent.block_bytes - start))
            checksum = zlib.crc32(piece, checksum)
            yield piece
        checksums.append(checksum)


class Receipt:
    """Proof, kept in the cache folder, that this very file was checked in whole. It spares reading all of it again."""

    def __init__(self, path: Path, file: BinaryIO, of_the_rest: str) -> None:
        """`of_the_rest` is a digest of all that is read at once, which is therefore checked at every opening."""
        status = os.fstat(file.fileno())
        self._identity = [of_the_rest, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns]
        self._name = hashlib.sha256(os.fsencode(path.resolve())).hexdigest()[:32]

    def _path(self) -> Path:
        return cache_directory() / "checked" / self._name

    def checksums(self) -> Checksums | None:
        with contextlib.suppress(OSError, RuntimeError, ValueError):
            digest, _, text = self._path().read_bytes().partition(b" ")
            if digest.decode() == hashlib.sha256(text).hexdigest():
                identity, checksums = orjson.loads(text)
                return checksums if identity == self._identity else None
        return None

    def keep(self, checksums: Checksums) -> None:
        text = orjson.dumps([self._identity, checksums])
        with contextlib.suppress(OSError, RuntimeError):
            self._path().parent.mkdir(parents=True, exist_ok=True)
            self._path().write_bytes(hashlib.sha256(text).hexdigest().encode() + b" " + text)


def untouched_zeros(shape: tuple[int, ...], dtype: str) -> NDArray[Any]:
    """Zeros that take memory only where they are written to. numpy's own would take megabytes at a time."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    return np.ndarray(shape, dtype, mmap.mmap(-1, max(size, 1), access=mmap.ACCESS_COPY))


class StoredPlans:
    """`arrays` are zeros, which take no memory, until `load` fills a block in."""

    def __init__(self, path: Path, file: BinaryIO, extents: Mapping[str, Extent], checksums: Checksums) -> None:
        self.arrays: dict[str, NDArray[Any]] = {
            name: untouched_zeros(extent.shape, extent.dtype) for name, extent in extents.items()
        }
        self._path = path
        self._extents = extents
        self._checksums = checksums
        self._loaded: set[tuple[str, int]] = set()
        self._lock = threading.Lock()
        self._use(file)

    def _use(self, file: Any) -> None:
        self._descriptor = os.dup(file.fileno())
        self._close = weakref.finalize(self, os.close, self._descriptor)

    def _read(self, name: str, block: int) -> bytes:
        extent = self._extents[name]
        with contextlib.suppress(OSError):
            data = os.pread(self._descriptor, extent.block_bytes, extent.offset + block * extent.block_bytes)
            if zlib.crc32(data) == self._checksums[name][block]:
                return data
        raise DatabaseError(f"{self._path} is damaged, or was overwritten after it was opened. Open it again.")

    def load(self, name: str, block: int) -> None:
        if (name, block) in self._loaded:
            return
        with self._lock:
            array = self.arrays[name]
            array.reshape(self._extents[name].blocks, -1)[block] = np.frombuffer(self._read(name, block), array.dtype)
            self._loaded.add((name, block))

    def _every_block(self) -> Iterator[tuple[str, int]]:
        return ((name, block) for name, extent in self._extents.items() for block in range(extent.blocks))

    def load_all(self) -> None:
        for name, block in self._every_block():
            self.load(name, block)

    def detach(self) -> None:
        """Go on from a private copy, so that nothing done to the file can reach it; from memory if there is no room."""
        try:
            with tempfile.TemporaryFile() as copy:
                for name, block in self._every_block():
                    copy.seek(self._extents[name].offset + block * self._extents[name].block_bytes)
                    copy.write(self._read(name, block))
                copy.flush()
                self._close()
                self._use(copy)
        except OSError:
            self.load_all()
