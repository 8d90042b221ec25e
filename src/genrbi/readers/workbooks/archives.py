"""A zip archive of XML parts, which are read a piece at a time."""

import io
import zipfile
from collections.abc import Collection, Generator, Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from defusedxml.ElementTree import iterparse

from genrbi._core.errors import TooLargeError
from genrbi.readers.cells import LARGEST_UNPACKED
from genrbi.readers.workbooks.refusals import DamagedError, has_password

Placed = tuple[tuple[Element, ...], Element]
"""The containers that an element stands in, from the root inwards, and the element."""

# Small pieces keep few elements alive at once, which halves the time spent collecting garbage.
_PIECE = 2**11
_START = 2**16
_LARGEST_ELEMENT = 32 * 2**20
_MOST_MARKS = 3_000_000
_ENCRYPTED = 1


@lru_cache(maxsize=256)
def local_name(tag: str) -> str:
    return tag.rpartition("}")[2]


def namespace(element: Element) -> str:
    """With its braces, to stand before a tag."""
    return element.tag.removesuffix(local_name(element.tag))


def _take_finished(
    path: tuple[Element, ...], containers: Collection[str], is_closed: bool
) -> Generator[Placed, None, int]:
    """Hand on and forget what is whole in `path[-1]`, and count it. An open element's last child may not be whole."""
    parent = path[-1]
    inside = path[1:]
    unfinished = None if is_closed or not len(parent) else parent[-1]
    taken = 0
    for child in parent:
        is_whole = child is not unfinished
        if not inside or local_name(child.tag) in containers:
            taken += yield from _take_finished((*path, child), containers, is_whole)
        elif is_whole:
            taken += 1
            yield inside, child
    del parent[: None if is_closed else -1]
    return taken


class Archive:
    """Parts are named without regard to case, as spreadsheet programs name them."""

    def __init__(self, data: bytes, name: str) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._name = name
        self._members = {member.filename.replace("\\", "/").lower(): member for member in self._zip.infolist()}
        self._parsed = 0
        if any(member.flag_bits & _ENCRYPTED for member in self._members.values()):
            raise has_password(name)
        self._check_unpacked(sum(member.file_size for member in self._members.values()))

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._members

    def _check_unpacked(self, size: int) -> None:
        if size > LARGEST_UNPACKED:
            allowed = f"up to {LARGEST_UNPACKED // 2**20} MiB"
            raise TooLargeError.of(self._name, "is too large once unpacked", allowed=allowed)

    def _check_held(self, size: int, marks: int) -> None:
        if size > _LARGEST_ELEMENT or marks > _MOST_MARKS:
            allowed = f"up to {_LARGEST_ELEMENT // 2**20} MiB and {_MOST_MARKS:,} tags and attributes in each"
            raise TooLargeError.of(self._name, "has a row, a text or a list of styles too large", allowed=allowed)

    def pieces(self, part: str, size: int) -> Iterator[bytes]:
        if part not in self:
            raise DamagedError("a part is missing")
        with self._zip.open(self._members[part.lower()]) as file:
            while piece := file.read(size):
                yield piece

    def elements(self, part: str, containers: Collection[str] = ()) -> Iterator[Placed]:
        """The root's children in order, each whole. A container, named without its namespace, gives its children."""
        start = next(self.pieces(part, _START), b"")
        # The fast parser would expand entities, so the safe one first looks for a declaration of any.
        next(iterparse(io.BytesIO(start), events=("start",), forbid_dtd=True))
        # A workbook can name one part many times.
        self._parsed += self._members[part.lower()].file_size
        self._check_unpacked(self._parsed)

        builder = TreeBuilder()
        document = builder.start("document", {})
        parser = XMLParser(target=builder)
        held_size = 0
        held_marks = 0
        waiting = []
        for piece in self.pieces(part, _PIECE):
            held_size += len(piece)
            held_marks += piece.count(b"<") + piece.count(b"=")
            self._check_held(held_size, held_marks)
            waiting.append(piece)
            # The parser scans an unfinished tag again with each piece, so a long one is fed in growing steps.
            if len(waiting) * _PIECE * 4 < held_size:
                continue
            parser.feed(b"".join(waiting))
            waiting.clear()
            if (yield from _take_finished((document,), containers, is_closed=False)):
                held_size = 0
                held_marks = 0
        parser.feed(b"".join(waiting))
        parser.close()
        yield from _take_finished((document,), containers, is_closed=True)

    def tree(self, part: str) -> Element:
        """A small part, whole."""
        self._check_whole(part)
        root = Element("root")
        root.extend(element for _, element in self.elements(part))
        return root

    def _check_whole(self, part: str) -> None:
        size = 0
        marks = 0
        for piece in self.pieces(part, _START):
            size += len(piece)
            marks += piece.count(b"<") + piece.count(b"=")
            self._check_held(size, marks)
