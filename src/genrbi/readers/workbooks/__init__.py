"""Workbooks, read as the text that a person sees in them.

`xlsx`, `ods` and `xls` each know one kind of file. They share `number_formats`, `dates` and `rich_text` for a
cell's text, and `sheets` for the limits, so the same table gives the same `Sheet` in each kind.

The two zipped kinds are read here with the standard XML parser. openpyxl's streaming reader does not tell what
is hidden. python-calamine blanks error cells, gives no formats, and copies a shared string for every cell.
"""

from genrbi._core.errors import InputError
from genrbi.readers.cells import Sheet, too_many_cells
from genrbi.readers.workbooks.archives import Archive
from genrbi.readers.workbooks.ods import is_ods, read_ods
from genrbi.readers.workbooks.refusals import DamagedError, damaged, other_kind
from genrbi.readers.workbooks.sheets import Budget
from genrbi.readers.workbooks.xls import read_xls
from genrbi.readers.workbooks.xlsx import read_xlsx

__all__ = ["SIGNATURES", "read_workbook"]

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
SIGNATURES = (_ZIP, _COMPOUND_FILE)
"""How a workbook's file begins."""


def _read(data: bytes, name: str) -> list[Sheet]:
    budget = Budget(name, len(data))
    if data.startswith(_COMPOUND_FILE):
        return read_xls(data, budget)
    archive = Archive(data, name)
    if is_ods(archive):
        return read_ods(archive, budget)
    if "_rels/.rels" in archive:
        return read_xlsx(archive, budget)
    raise other_kind(name, "a zip archive that is not a workbook")


def read_workbook(data: bytes, name: str) -> list[Sheet]:
    """Every sheet of an xlsx, xlsm, ods or xls file, told apart by contents. `name` is the field that errors name."""
    kind = ".xlsx or .ods" if data.startswith(_ZIP) else ".xls"
    try:
        sheets = _read(data, name)
    except InputError:
        raise
    except DamagedError as error:
        raise damaged(name, kind, str(error)) from None
    except Exception as error:  # The zip, XML and xls readers each raise many kinds.
        raise damaged(name, kind, type(error).__name__) from None
    if any(sheet.far_cells for sheet in sheets) and not any(sheet.rows for sheet in sheets):
        raise too_many_cells(name)
    return sheets
