"""Binary records that genrbi does not read. Each is named, with the way to export it."""

from genrbi._core.errors import InputError

_TDMS_EXPORT = (
    "a CSV file or workbook with the times, and units in the header; export it with DIAdem, NI's TDM Excel Add-In "
    "or Python's npTDMS, or have LabVIEW write an .lvm file"
)
_CATMAN_FILE_IDS = range(5000, 5020)
"""catman 4.5 writes 5010, and later versions 5011 or 5012."""
_OPENFAST_FILE_IDS = range(1, 5)


def _kind_and_export(start: bytes) -> tuple[str, str] | None:
    if start.startswith(b"TDSm") and b"\0" in start[:12]:
        return "an NI TDMS file (.tdms)", _TDMS_EXPORT
    if start.startswith(b"TDSh") and b"\0" in start[:12]:
        return "the index of an NI TDMS file (.tdms_index)", f"the samples of the .tdms beside it, as {_TDMS_EXPORT}"
    # Both of the others begin with a 16-bit number for the version of the format.
    file_id = int.from_bytes(start[:2], "little")
    if file_id in _CATMAN_FILE_IDS:
        return "a catman binary file (.bin)", "catman's ASCII export with channel information; convert it in catman"
    if file_id in _OPENFAST_FILE_IDS and b"Time " in start:
        export = "text output (.out), from OutFileFmt = 1 in the .fst file, with its loads turned into stresses"
        return "an OpenFAST binary file (.outb)", export
    return None


def refuse_known_binary(start: bytes) -> None:
    """The kind is told from a file's first bytes, since an upload may have no name."""
    if found := _kind_and_export(start):
        kind, export = found
        raise InputError.of("record", f"is {kind}, which genrbi does not read", allowed=export)
