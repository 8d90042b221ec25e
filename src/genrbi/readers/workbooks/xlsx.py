"""xlsx and xlsm workbooks (ECMA-376 part 1, chapter 18)."""

import posixpath
import re
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from genrbi.readers.cells import Merged, Sheet, check_size, unescaped
from genrbi.readers.workbooks.archives import Archive, local_name
from genrbi.readers.workbooks.refusals import DamagedError, other_kind
from genrbi.readers.workbooks.sheets import Budget, SheetBuilder
from genrbi.readers.workbooks.xlsx_cells import CellReader, String, is_true, read_string, read_styles

_DIGITS = "0123456789"
_ROW_WITH_VALUES = re.compile(rb"</c>(?:<c [^>]*/>)*</row>")


class _Link(NamedTuple):
    kind: str
    part: str


def _links(archive: Archive, part: str) -> dict[str, _Link]:
    """The parts that a part refers to, by their ids."""
    folder, file = posixpath.split(part)
    listing = posixpath.join(folder, "_rels", f"{file}.rels")
    links = {}
    for link in archive.tree(listing) if listing in archive else ():
        target = posixpath.join("/", folder, unquote(link.get("Target", "")).replace("\\", "/"))
        kind = posixpath.basename(link.get("Type", ""))
        links[link.get("Id", "")] = _Link(kind, posixpath.normpath(target).lstrip("/"))
    return links


def _parts(links: dict[str, _Link], kind: str) -> list[str]:
    return [link.part for link in links.values() if link.kind == kind]


@lru_cache(maxsize=1024)
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise DamagedError("a cell's address is not one")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _place(address: str) -> tuple[int, int]:
    """The row number and column index of an address such as B7."""
    address = address.replace("$", "")
    letters = address.rstrip(_DIGITS)
    return int(address.removeprefix(letters)), _column(letters)


def _range(reference: str) -> Merged:
    corners = reference.split(":")
    return Merged(*_place(corners[0]), *_place(corners[-1]))


def _is_hidden(element: Element, size: str) -> bool:
    """Whether a row or column is hidden, by hand, by a filter or by having no size."""
    return is_true(element.get("hidden")) or float(element.get(size) or 1) == 0


def _shared_strings(archive: Archive, links: dict[str, _Link], budget: Budget) -> list[String]:
    strings: list[String] = []
    characters = 0
    for part in _parts(links, "sharedStrings")[:1]:
        for _, element in archive.elements(part):
            string = read_string(element)
            # An empty string or run takes memory too.
            characters += len(string) + 1 if isinstance(string, str) else sum(len(run.text) + 10 for run in string)
            budget.check_text(characters)
            strings.append(string)
    return strings


def _row_cells(row: Element, number: int, reader: CellReader, builder: SheetBuilder) -> tuple[list[str], bool]:
    """The row's text, and whether all of it is struck through."""
    prefix = row.tag.removesuffix("row")
    value_tag = prefix + "v"
    formula_tag = prefix + "f"
    cells: list[str] = []
    all_struck = True
    column = -1
    for cell in row:
        address = cell.get("r")
        column = _column(address.rstrip(_DIGITS)) if address else column + 1
        parts = len(cell)
        if parts == 1 and (value := cell.findtext(value_tag)):
            text, struck = reader.saved(cell.get("t") or "n", value, cell.get("s"))
        elif parts:
            text, struck = reader.read(cell, prefix)
            if (formula := cell.find(formula_tag)) is not None and formula.get("t") == "array" and formula.get("ref"):
                builder.calculated(_range(formula.attrib["ref"]))
        else:
            continue
        if not text:
            continue
        all_struck = all_struck and struck
        if column == len(cells):
            cells.append(text)
        else:
            builder.place(cells, number, column, text)
    return cells, all_struck


def _read_grid(archive: Archive, part: str, reader: CellReader, builder: SheetBuilder) -> None:
    number = 0
    for _, element in archive.elements(part, containers={"sheetData", "cols", "mergeCells"}):
        tag = local_name(element.tag)
        if tag == "row":
            number = int(float(element.get("r") or number + 1))
            cells, struck = _row_cells(element, number, reader, builder)
            builder.add_row(number, cells, hidden=_is_hidden(element, "ht"), struck=struck)
        elif tag == "col" and _is_hidden(element, "width"):
            builder.hide_columns(int(element.attrib["min"]) - 1, int(element.attrib["max"]) - 1)
        elif tag == "mergeCell":
            builder.merge(_range(element.attrib["ref"]))


def _read_comments(archive: Archive, part: str, builder: SheetBuilder) -> None:
    """A thread replaces the note that stands in for it in older programs."""
    links = _links(archive, part)
    for notes in _parts(links, "comments"):
        for _, note in archive.elements(notes, containers={"commentList"}):
            for text in note.iterfind("{*}text"):
                string = read_string(text)
                words = string if isinstance(string, str) else "".join(run.text for run in string)
                builder.comment(*_place(note.attrib["ref"].partition(":")[0]), words)
    for threads in _parts(links, "threadedComment"):
        replies: dict[str, list[str]] = {}
        for reply in archive.tree(threads).iterfind("{*}threadedComment[@ref]"):
            replies.setdefault(reply.attrib["ref"], []).append(reply.findtext("{*}text", ""))
        for address, texts in replies.items():
            builder.comment(*_place(address), "\n".join(texts))


def _check_rows(archive: Archive, part: str, name: str) -> None:
    """Refuses a sheet that is far too long in a tenth of the time that reading it would take."""
    rows = 0
    for piece in archive.pieces(part, 2**20):
        rows += len(_ROW_WITH_VALUES.findall(piece))
        check_size(name, rows, 0, 0)


def _has_setting(book: Element, element: str, attribute: str) -> bool:
    return any(is_true(each.get(attribute)) for each in book.iterfind("{*}" + element))


def read_xlsx(archive: Archive, budget: Budget) -> list[Sheet]:
    main = next(iter(_parts(_links(archive, ""), "officeDocument")), "")
    if main.endswith(".bin"):
        raise other_kind(budget.name, "a binary .xlsb workbook, which is not read; save it as xlsx")
    book = archive.tree(main)
    if book.find("{*}sheets") is None:
        raise other_kind(budget.name, "an Office file that is not a workbook")
    links = _links(archive, main)
    styles = next((archive.tree(part) for part in _parts(links, "styles")), Element("none"))
    dates_from_1904 = _has_setting(book, "workbookPr", "date1904")
    awaits_calculation = _has_setting(book, "calcPr", "fullCalcOnLoad")
    strings = _shared_strings(archive, links, budget)
    reader = CellReader(strings, read_styles(styles), dates_from_1904, awaits_calculation)

    sheets = []
    for entry in book.iterfind("{*}sheets/{*}sheet"):
        link_id = next((value for key, value in entry.items() if key.endswith("}id")), "")
        if not link_id and entry.get("state") == "veryHidden":
            continue  # A module of macros from an old workbook.
        link = links[link_id]
        if link.kind == "chartsheet":
            continue
        builder = SheetBuilder(budget)
        _check_rows(archive, link.part, budget.name)
        _read_grid(archive, link.part, reader, builder)
        _read_comments(archive, link.part, builder)
        hidden = entry.get("state", "visible") != "visible"
        name = unescaped(entry.attrib["name"])
        sheets.append(builder.finish(name, hidden=hidden, dates_from_1904=dates_from_1904))
    return sheets
