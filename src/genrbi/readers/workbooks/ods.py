"""OpenDocument spreadsheets (OpenDocument 1.3 part 3, chapter 9)."""

from bisect import bisect_right
from xml.etree.ElementTree import Element

from genrbi.readers.cells import MOST_COLUMNS, Merged, Sheet
from genrbi.readers.workbooks.archives import Archive, local_name
from genrbi.readers.workbooks.ods_cells import paragraph_runs, read_cell
from genrbi.readers.workbooks.ods_styles import OFFICE, TABLE, Styles
from genrbi.readers.workbooks.refusals import DamagedError, has_password, other_kind
from genrbi.readers.workbooks.sheets import Budget, SheetBuilder

_MANIFEST = "META-INF/manifest.xml"
_GROUPS = {
    f"table-{name}" for name in ("row-group", "rows", "header-rows", "column-group", "columns", "header-columns")
}
_CONTAINERS = {"body", "spreadsheet", "table", *_GROUPS}
_DEFAULT_STYLE = TABLE + "default-cell-style-name"
_ARRAY_ROWS = TABLE + "number-matrix-rows-spanned"


def is_ods(archive: Archive) -> bool:
    return _MANIFEST in archive or "content.xml" in archive


def _count(element: Element, attribute: str) -> int:
    count = int(element.get(TABLE + attribute) or 1)
    if count < 1:
        raise DamagedError("a row or cell is repeated less than once")
    return count


def _is_hidden(element: Element, parents: tuple[Element, ...]) -> bool:
    """Whether a row or column is hidden by hand, by a filter or in a closed group."""
    is_folded = any(parent.get(TABLE + "display") == "false" for parent in parents)
    return is_folded or element.get(TABLE + "visibility", "visible") != "visible"


class _TableReader:
    """One sheet. Empty rows and cells are only counted, however often they repeat."""

    def __init__(self, table: Element, styles: Styles, budget: Budget) -> None:
        self._table = table
        self._styles = styles
        self._builder = SheetBuilder(budget)
        self._next_row = 1
        self._column_ends = [0]
        self._column_styles: list[str | None] = []

    def add_column(self, column: Element, hidden: bool) -> None:
        first = self._column_ends[-1]
        if first >= MOST_COLUMNS:
            return
        end = first + _count(column, "number-columns-repeated")
        self._column_ends.append(end)
        self._column_styles.append(column.get(_DEFAULT_STYLE))
        if hidden:
            self._builder.hide_columns(first, end - 1)

    def _style_name(self, cell: Element, row: Element, column: int) -> str | None:
        if name := cell.get(TABLE + "style-name") or row.get(_DEFAULT_STYLE):
            return name
        index = bisect_right(self._column_ends, column) - 1
        return self._column_styles[index] if index < len(self._column_styles) else None

    def _add_merges_and_comments(self, cell: Element, rows: range, columns: range) -> None:
        height = _count(cell, "number-rows-spanned")
        width = _count(cell, "number-columns-spanned")
        note = cell.find(OFFICE + "annotation")
        if height == width == 1 and note is None:
            return
        comment = None if note is None else "".join(run.text for run in paragraph_runs(note, self._styles)).strip()
        for row in rows:
            for column in columns:
                if height > 1 or width > 1:
                    self._builder.merge(Merged(row, column, row + height - 1, column + width - 1))
                if comment is not None:
                    self._builder.comment(row, column, comment)

    def add_row(self, row: Element, hidden: bool) -> None:
        repeats = _count(row, "number-rows-repeated")
        rows = range(self._next_row, self._next_row + repeats)
        cells: list[str] = []
        all_struck = True
        columns = range(0)
        for cell in row:
            columns = range(columns.stop, columns.stop + _count(cell, "number-columns-repeated"))
            self._add_merges_and_comments(cell, rows, columns)
            if cell.get(_ARRAY_ROWS):
                bottom = rows.start + _count(cell, "number-matrix-rows-spanned") - 1
                right = columns.start + _count(cell, "number-matrix-columns-spanned") - 1
                self._builder.calculated(Merged(rows.start, columns.start, bottom, right))
            # Each repeat is read by itself, since its column may give it another format.
            for column in columns:
                style = self._styles.get("table-cell", self._style_name(cell, row, column))
                text, struck = read_cell(cell, style, self._styles)
                if not text:
                    break
                self._builder.place(cells, rows.start, column, text)
                all_struck = all_struck and struck
        self._builder.add_row(rows.start, cells, hidden=hidden, struck=all_struck, repeats=repeats)
        self._next_row = rows.stop

    def finish(self, dates_from_1904: bool) -> Sheet:
        hidden = self._styles.get("table", self._table.get(TABLE + "style-name")).hidden
        return self._builder.finish(self._table.get(TABLE + "name", ""), hidden=hidden, dates_from_1904=dates_from_1904)


def _check_kind(archive: Archive, name: str) -> None:
    if _MANIFEST in archive and archive.tree(_MANIFEST).find(".//{*}encryption-data") is not None:
        raise has_password(name)
    if "mimetype" in archive and b"spreadsheet" not in next(archive.pieces("mimetype", 100), b""):
        raise other_kind(name, "an OpenDocument file that is not a spreadsheet")


def read_ods(archive: Archive, budget: Budget) -> list[Sheet]:
    _check_kind(archive, budget.name)
    styles = Styles()
    if "styles.xml" in archive:
        for common in archive.tree("styles.xml").iterfind(OFFICE + "styles"):
            styles.add(common)
    dates_from_1904 = False
    readers: dict[Element, _TableReader] = {}
    for parents, element in archive.elements("content.xml", _CONTAINERS):
        tag = local_name(element.tag)
        table = next((parent for parent in parents if parent.tag == TABLE + "table"), None)
        if table is not None and table not in readers:
            readers[table] = _TableReader(table, styles, budget)
        if table is not None and tag == "table-row":
            readers[table].add_row(element, _is_hidden(element, parents))
        elif table is not None and tag == "table-column":
            readers[table].add_column(element, _is_hidden(element, parents))
        elif tag == "automatic-styles":
            styles.add(element)
        elif tag == "calculation-settings":
            origins = (origin.get(TABLE + "date-value", "") for origin in element.iterfind(TABLE + "null-date"))
            dates_from_1904 = any(origin.startswith("1904") for origin in origins)
    return [reader.finish(dates_from_1904) for reader in readers.values()]
