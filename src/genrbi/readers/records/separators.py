"""Which separator splits a record's samples."""

import re

from genrbi.readers.cells import Row
from genrbi.readers.delimited import DELIMITERS, choose_delimiter
from genrbi.readers.records.headers import first_sample
from genrbi.readers.records.stamps import STAMP
from genrbi.readers.records.values import is_sample, is_value

HEAD_ROWS = 300
"""How many rows are studied to learn a record's layout."""
# A comma may also be a decimal mark, and a space may be anywhere, so they come last.
_CANDIDATES = (*(mark for mark in DELIMITERS if mark != ","), ",", " ")
_COMMA_NUMBER = re.compile(r"[-+−]?[0-9]+(,\d+)?([eE][-+]?\d+)?")
_SPLITS = 1.0
_ONE_COLUMN = 0.5
_NO_SAMPLES = 0.1


def _are_decimal_commas(split: list[Row], has_one_name: bool, decimal: str | None) -> bool:
    if all(any(re.search(r"\d +[-+]?\d", cell) and not STAMP.match(cell) for cell in row.cells) for row in split):
        return True
    if not all(_COMMA_NUMBER.fullmatch(",".join(row.cells)) for row in split):
        return False
    # Under one name, 1,5 is one number, unless the parts before the commas count up as times do.
    wholes = [float(row.cells[0].replace("−", "-")) for row in split]
    return decimal == "comma" or (decimal is None and has_one_name and wholes != sorted(set(wholes)))


def _splits_samples(rows: list[Row], delimiter: str, decimal: str | None) -> bool:
    start = first_sample(rows)
    samples = rows[start:]
    split = [row for row in samples if len(row.cells) > 1]
    if not split or 2 * len(split) < len(samples):
        return False
    if delimiter == " ":
        return sum(map(is_value, split[0].cells)) > 1 or any(all(map(is_value, row.cells)) for row in split[:20])
    has_one_name = start > 0 and len(rows[start - 1].cells) == 1
    return delimiter != "," or not _are_decimal_commas(split, has_one_name, decimal)


def sample_delimiter(text: str, decimal: str | None) -> str:
    """A single column is read as if tabs separated it."""

    def fit(rows: list[Row], delimiter: str) -> float:
        if _splits_samples(rows, delimiter, decimal):
            return _SPLITS
        if delimiter == "\t" and any(is_sample(row.cells) for row in rows):
            return _ONE_COLUMN
        return _NO_SAMPLES if delimiter == "," else 0

    return choose_delimiter(text, fit, _CANDIDATES, HEAD_ROWS)
