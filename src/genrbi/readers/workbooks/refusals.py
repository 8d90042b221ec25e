"""Why a file cannot be read as a workbook."""

from genrbi._core.errors import InputError

_KINDS = "CSV, TSV, or an .xlsx, .xlsm, .ods or .xls workbook"


class DamagedError(ValueError):
    """What is wrong inside a workbook, in a few words."""


def damaged(name: str, kind: str, detail: str) -> InputError:
    return InputError.of(name, f"is a damaged or incomplete {kind} workbook ({detail})", allowed=_KINDS)


def other_kind(name: str, kind: str) -> InputError:
    return InputError.of(name, f"is {kind}", allowed=_KINDS)


def has_password(name: str) -> InputError:
    return InputError.of(name, "is protected by a password or encrypted", allowed="a copy saved without protection")
