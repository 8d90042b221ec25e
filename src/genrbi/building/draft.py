"""A database being built: a file beside the output, and a journal of the blocks that it holds.

The file's layout is written once. Blocks then go straight to their bytes, so a kill at any moment can
spoil only the block being written. The journal holds a checksum for each block, and a block counts as
done only if the file still matches it.
"""

import contextlib
import errno
import hashlib
import itertools
import math
import mmap
import os
import shutil
import sys
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import filelock
import numpy as np
from numpy.typing import NDArray

from genrbi._core.errors import BuildError, DatabaseError
from genrbi.building.compute import BlockArrays
from genrbi.grid import layout, store
from genrbi.grid.model import MODEL_VERSION
from genrbi.grid.spec import Spec

_SPARE_BYTES = 2**20
_PIECE_BYTES = 2**20


class BeingBuiltError(BuildError):
    """Another process holds the draft."""


class Draft:
    """Use as a context manager. Unless it is published, its files stay for the next build to resume."""

    def __init__(self, output: Path, spec: Spec) -> None:
        self._output = output
        self._spec = spec
        self.path = output.with_name(output.name + ".partial")
        self._journal_path = output.with_name(output.name + ".journal")
        self._variables = layout.variables(spec)
        self._shapes = layout.shapes(spec)
        self._files = contextlib.ExitStack()
        self._checksums: dict[int, int] = {}

    def __enter__(self) -> "Draft":
        with contextlib.ExitStack() as files:
            self._journal = files.enter_context(open(self._journal_path, "a+b", buffering=0))
            if not self._lock_journal():
                raise BeingBuiltError(f"Another build is writing {self._output}. Wait for it to end.")
            try:
                self._resume()
            except (OSError, KeyError, ValueError, RuntimeError, TypeError):
                self._start()
            self._file = files.enter_context(open(self.path, "r+b"))
            self._files = files.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        # A write that failed for want of space fails again on closing, and would hide the first error.
        with contextlib.suppress(OSError):
            self._files.close()

    def _lock_journal(self) -> bool:
        """Try for a lock that the operating system frees when the journal is closed, however the process ends."""
        descriptor = self._journal.fileno()
        if not filelock.lock_descriptor(descriptor, blocking=False):
            return False
        # A build that has just finished removes its journal, and a lock on that guards nothing.
        try:
            return os.path.samestat(os.fstat(descriptor), os.stat(self._journal_path))
        except FileNotFoundError:
            return False

    def _title(self) -> bytes:
        spec = self._spec
        identity = f"{store.format_version(spec)} {MODEL_VERSION} {layout.block_count(spec)} {spec.to_json()}"
        return hashlib.sha256(identity.encode()).hexdigest().encode()

    def _size(self, name: str) -> int:
        return math.prod(self._shapes[name]) * np.dtype(self._variables[name].dtype).itemsize

    def _layout_line(self) -> bytes:
        """A checksum of all that lies between the variables, and then where each of them starts."""
        checksum = 0
        with open(self.path, "rb") as file:
            for name, offset in sorted(self._offsets.items(), key=lambda each: each[1]):
                checksum = zlib.crc32(file.read(min(max(offset - file.tell(), 0), _SPARE_BYTES)), checksum)
                file.seek(offset + self._size(name))
            checksum = zlib.crc32(file.read(_SPARE_BYTES), checksum)
        return " ".join(map(str, (checksum, *self._offsets.values()))).encode()

    def _resume(self) -> None:
        self._journal.seek(0)
        title, layout_line, *lines = self._journal.read().split(b"\n")
        if title != self._title():
            raise ValueError("the draft is of another spec")
        # The offsets come from the journal, so that HDF5 is never given damaged metadata to read.
        self._offsets = dict(zip(self._variables, map(int, layout_line.split()[1:]), strict=True))
        if layout_line != self._layout_line():
            raise ValueError("the draft's metadata is damaged")
        for line in lines:
            number, _, checksum = line.partition(b" ")
            if number.isdigit() and checksum.isdigit():
                self._checksums[int(number)] = int(checksum)

    def _start(self) -> None:
        self._journal.truncate(0)
        self.path.unlink(missing_ok=True)
        needed = layout.size_bytes(self._spec) + _SPARE_BYTES
        free = shutil.disk_usage(self.path.parent).free
        try:
            if needed > free:
                raise OSError(errno.ENOSPC, f"it needs {needed / 1e6:.0f} MB and {free / 1e6:.0f} MB are free")
            # Tried on a plain file first, because HDF5 does not recover cleanly from a refused write.
            with open(self.path, "wb") as trial:
                trial.truncate(needed)
            store.create(self.path, self._spec)
            if sys.platform == "linux":
                with open(self.path, "r+b") as file:
                    os.posix_fallocate(file.fileno(), 0, self.path.stat().st_size)
        except OSError:
            self.discard()
            raise
        self._offsets = store.data_offsets(self.path, self._spec)
        self._journal.write(self._title() + b"\n" + self._layout_line())

    def _runs(self, name: str, block: layout.GridBlock) -> tuple[list[int], int]:
        """The byte offsets of the unbroken runs that a block has in one variable, and their length."""
        dims = self._variables[name].dims
        shape = self._shapes[name]
        last = max(i for i, dim in enumerate(dims) if dim in block)
        length = math.prod(shape[last + 1 :]) * np.dtype(self._variables[name].dtype).itemsize
        leading = [
            [block[dim]] if dim in block else range(size) for dim, size in zip(dims[: last + 1], shape, strict=False)
        ]
        flat = np.ravel_multi_index(np.array(list(itertools.product(*leading))).T, shape[: last + 1])
        return [self._offsets[name] + int(index) * length for index in flat], length

    def holds(self, number: int, block: layout.GridBlock) -> bool:
        """Whether an earlier build left this block whole."""
        if number not in self._checksums:
            return False
        checksum = 0
        for name in self._variables:
            offsets, length = self._runs(name, block)
            for offset in offsets:
                self._file.seek(offset)
                checksum = zlib.crc32(self._file.read(length), checksum)
        return checksum == self._checksums[number]

    def write(self, number: int, block: layout.GridBlock, arrays: BlockArrays) -> None:
        checksum = 0
        for name in self._variables:
            offsets, length = self._runs(name, block)
            data = arrays[name].reshape(-1).view(np.uint8).data
            checksum = zlib.crc32(data, checksum)
            for run, offset in enumerate(offsets):
                self._file.seek(offset)
                self._file.write(data[run * length : (run + 1) * length])
        self._file.flush()
        self._journal.write(b"\n%d %d" % (number, checksum))

    def _pieces(self, name: str) -> Iterator[bytes]:
        size = self._size(name)
        self._file.seek(self._offsets[name])
        for start in range(0, size, _PIECE_BYTES):
            yield self._file.read(min(_PIECE_BYTES, size - start))

    def content_hash(self) -> str:
        """The hash of what is on the disk, which is made durable first."""
        os.fsync(self._file.fileno())
        return store.content_hash(self._spec.to_json(), ((name, self._pieces(name)) for name in self._variables))

    def mapped(self) -> tuple[mmap.mmap, dict[str, NDArray[Any]]]:
        """The variables as views of the file, for reading a few cells of a grid too large to load."""
        memory = mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_WRITE)
        return memory, {
            name: np.ndarray(self._shapes[name], variable.dtype, memory, self._offsets[name])
            for name, variable in self._variables.items()
        }

    def publish(self, digest: str, verification: dict[str, Any]) -> None:
        """Finish the file and put it in the output's place in one step. Calibrations alone are compressed."""
        packed = None if self._spec.store_plans else store.compressed(self._spec, self.mapped()[1])
        # Sealing rewrites metadata, so a draft killed while sealing must not be resumed.
        self._journal.truncate(0)
        if packed:
            self._file.seek(0)
            self._file.write(packed)
            self._file.truncate()
        try:
            store.seal(self.path, digest, verification)
            os.fsync(self._file.fileno())
            is_sound = self._reads_back(digest)
        except (DatabaseError, KeyError, ValueError, RuntimeError, TypeError):
            is_sound = False
        if not is_sound:
            self.discard()
            raise BuildError(f"The new file could not be read back, so {self._output} is unchanged. Build again.")
        self._file.close()
        os.replace(self.path, self._output)
        self.discard()

    def _reads_back(self, digest: str) -> bool:
        if not self._spec.store_plans:
            return store.read(self.path).header.content_hash == digest
        # The hash is of what was read from these offsets, so only the way to them is left to check.
        has_hash = store.read_header(self.path).content_hash == digest
        return has_hash and store.data_offsets(self.path, self._spec) == self._offsets

    def discard(self) -> None:
        for path in (self.path, self._journal_path):
            with contextlib.suppress(OSError):
                path.unlink()
