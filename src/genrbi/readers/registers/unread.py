"""Notices of all that a file holds and that became no field: columns, titles, sheets, comments and what is hidden."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import Literal

from genrbi._core.errors import echo
from genrbi._core.notices import Notice, caution, danger, info
from genrbi.inspection.techniques import technique_of
from genrbi.readers.cells import HEADER_WITHIN, Sheet
from genrbi.readers.headers import owners_field, used_indices
from genrbi.readers.numbers import with_e_exponent
from genrbi.readers.registers.log_words import result_of
from genrbi.readers.registers.remarks import tells_of_a_finding
from genrbi.readers.registers.words import environment_of, zone_of
from genrbi.readers.table import Table

Kind = Literal["methods", "environments", "lives", "damages", "findings"]

_METHOD_NAME = re.compile(r"(mpi|visual)[ _](good|above[ _]water|underwater|easy|moderate|difficult)", re.IGNORECASE)
_WET = re.compile(r"sea ?water|cathodic|free[ _]corrosion|submerged|splash|under ?water|subsea|\bcp\b", re.IGNORECASE)
_LIFE = re.compile(r"(?<![a-z])(life|lives|lifetime|endurance|years?|yrs?)(?![a-z])", re.IGNORECASE)
_DAMAGE = re.compile(r"damage|miner|usage|utili[sz]ation|(?<![a-z])(dff|fdf|uf|d)(?![a-z])", re.IGNORECASE)
_ELEVATION = re.compile(r"^(elevation|elev|el|level|z)\b", re.IGNORECASE)
_NUMBER = re.compile(r"[>≥<+\-−\s]*[.,]?\d[\d.,\s]*(e[+-]?\d+)?\+?\s*(years?|yrs?|y|%)?", re.IGNORECASE)
_YEAR = re.compile(r"(19|20)\d\d")
_LOG_NAME = re.compile(r"\blog\b|inspection|history|finding|survey|anomal", re.IGNORECASE)
_SIZES_CRACKS = re.compile("crack|defect|flaw", re.IGNORECASE)
_GAUGES = re.compile(r"thick|gaug|reading|loss|wastage|diminution|\butm?\b", re.IGNORECASE)
_FIELD_OF = {"methods": "ndt", "environments": "environment"}
_OF_A_SYSTEM = {
    "pair_factor": re.compile(r"\bpair", re.IGNORECASE),
    "stress_increase": re.compile(r"stress[ _]increase|shedding|redistribut", re.IGNORECASE),
    "group_threshold": re.compile(r"(group|turbine|collapse)[ _](threshold|limit|target)", re.IGNORECASE),
    "bay": re.compile(r"\bbays?\b", re.IGNORECASE),
}
"""Without these, a system's plan would be laxer."""
_OF_THE_MODEL = {
    "cycles_per_year": re.compile(r"cycles", re.IGNORECASE),
    "weibull_shape": re.compile(r"weibull", re.IGNORECASE),
    "initial_depth_mm": re.compile(r"initial[ _](flaw|defect|crack)", re.IGNORECASE),
}
_LIVES = ("fdf", "dff", "fatigue_life_years", "fatigue_damage")
_SAMPLE = 500
_MOST_NAMED = 10
_HOW = "Name it in columns or in words."


def is_method(text: str) -> bool:
    return bool(technique_of(text) or _METHOD_NAME.fullmatch(text))


def is_environment(text: str) -> bool:
    return bool(environment_of(text) or zone_of(text) or (len(text) <= 40 and _WET.search(text)))


def is_number(text: str) -> bool:
    return len(text) < 40 and bool(_NUMBER.fullmatch(with_e_exponent(text)))


def mostly(test: Callable[[str], object], texts: Sequence[str]) -> bool:
    """Whether at least half of a column's different texts pass."""
    sample = texts[:_SAMPLE]
    return bool(sample) and 2 * sum(map(bool, map(test, sample))) >= len(sample)


def kind_of(header: str, texts: Sequence[str]) -> Kind | None:
    """What a column's cells look like. Numbers look alike, so they are told by their header."""
    if mostly(is_number, texts):
        if _LIFE.search(header) and not mostly(_YEAR.fullmatch, texts):
            return "lives"
        return "damages" if _DAMAGE.search(header) else None
    if mostly(is_method, texts):
        return "methods"
    if mostly(is_environment, texts):
        return "environments"
    return "findings" if mostly(result_of, texts) or any(map(tells_of_a_finding, texts)) else None


def listed_numbers(numbers: Iterable[int]) -> str:
    ordered = sorted(numbers)
    more = f" and {len(ordered) - _MOST_NAMED:,} more" if len(ordered) > _MOST_NAMED else ""
    return ", ".join(map(str, ordered[:_MOST_NAMED])) + more


def _has(table: Table, field: str | None) -> bool:
    return field in table.columns or (field == "environment" and "zone" in table.columns)


def column_notices(
    table: Table, role: str, own_words: Mapping[str, str], passed_over: Collection[str]
) -> Iterator[Notice]:
    """`passed_over` are the fields that the user has left out on purpose."""
    harmless = []
    for index in table.unread().values():
        header = table.title(index)
        match = table.vocabulary.match(header)
        is_on_purpose = owners_field(header, own_words) == "" or (match and match.field in passed_over)
        notice = None if is_on_purpose else _suspect_column(table, role, index)
        if notice:
            yield notice
        else:
            harmless.append(repr(echo(header)) if header else table.named(index))
    if harmless:
        yield info("column_not_read", f"Columns of the {role} that are not read: {', '.join(harmless)}.")


def _suspect_column(table: Table, role: str, index: int) -> Notice | None:
    header = table.title(index)
    texts = table.distinct(index)
    start = f"The {role}'s {table.named(index)} is not read"
    for name, words in _OF_A_SYSTEM.items() if "bay" in table.vocabulary.headings else ():
        if name not in table.columns and words.search(header[:200]):
            how = _HOW if name in table.vocabulary.headings else f"Give {name} as a field of the system."
            message = f"{start}, and may hold its {name}. {how} If it is something else, set it aside in words."
            return danger("column_not_read", message, field=name)
    for name, words in _OF_THE_MODEL.items():
        is_missing = name in table.vocabulary.headings and name not in table.columns
        if is_missing and words.search(header[:200]) and mostly(is_number, texts):
            return caution("column_not_read", f"{start}, and may hold its {name}. {_HOW}", field=name)
    if kind := kind_of(header, texts):
        message = f"{start}, and its cells look like {kind}. {_HOW}"
        field = _FIELD_OF.get(kind)
        rests_on_dff = kind in ("lives", "damages") and set(table.columns).intersection(_LIVES) == {"dff"}
        if rests_on_dff or (field in table.vocabulary.headings and not _has(table, field)):
            return danger("column_not_read", message, field=field)
        return caution("column_not_read", message, field=field)
    field = table.vocabulary.resembled(header)
    if field and field != "id" and not _has(table, field):
        return caution("column_not_read", f"{start}, and mentions {field}. {_HOW}", field=field)
    is_below_water = _ELEVATION.match(header) and any(text[0] in "-−" for text in texts)
    if is_below_water and role == "register" and not _has(table, "environment"):
        message = f"{start}. It has hot spots below zero, and no column gives an environment or a zone."
        return caution("column_not_read", message, field="environment")
    return None


def text_notices(table: Table) -> Iterator[Notice]:
    """Titles, section headings and brackets may state what a column would."""
    texts = [(f"Row {row.number}, above the header,", " ".join(row.cells)) for row in table.titles]
    texts += [(f"Row {row.number}", row.cells[0]) for row in table.rows if not any(row.cells[1:])][:_MOST_NAMED]
    texts += [(f"The name of the sheet {table.sheet.name!r}", table.sheet.name)]
    for where, text in texts:
        field = "environment" if _WET.search(text) else table.vocabulary.resembled(text)
        if field in table.vocabulary.headings and field not in ("id", *_LIVES) and not _has(table, field):
            message = f"{where} mentions {field}, but is not read. Give it as a column of that name, or as an option."
            yield caution("text_not_read", message, field=field)
    if table.titles:
        yield info(
            "text_not_read", f"Rows above the header are not read: {listed_numbers(r.number for r in table.titles)}."
        )


def notes(table: Table, role: str) -> Iterator[tuple[str, str]]:
    """Each title or footnote that tells of a finding: where it stands, and its text."""
    for row in (*table.titles, *(row for row in table.rows if not any(row.cells[1:]))):
        if tells_of_a_finding(text := " ".join(row.cells).strip()):
            yield f"Row {row.number} of the {role}", text


def sheet_notices(table: Table, role: str) -> Iterator[Notice]:
    """What a person looking at the sheet would see differently."""
    sheet = table.sheet
    where = f"the {role}" + (f"'s sheet {sheet.name!r}" if sheet.name else "")
    if sheet.guessed_encoding:
        example = next((cell for row in sheet.rows for cell in row.cells if not cell.isascii()), "")
        message = (
            f"The {role} is not UTF-8, so it is read as {sheet.guessed_encoding}, which gives {echo(example)!r}. "
            "If that is garbled, set encoding."
        )
        yield caution("encoding_guessed", message, field="encoding")
    if sheet.hidden:
        yield caution("hidden", f"Although it is hidden, {where} is read.")
    if hidden := sheet.hidden_rows.intersection(row.number for row in table.rows):
        yield caution("hidden", f"Hidden rows of {where} are read like the others: row {listed_numbers(hidden)}.")
    for index in sorted(sheet.hidden_columns & used_indices(table.columns)):
        yield caution("hidden", f"The {role}'s {table.named(index)} is hidden, and is read.")
    if sheet.comments:
        rows = listed_numbers({row for row, _ in sheet.comments})
        yield caution("comment_not_read", f"Comments on cells of {where} are not read: row {rows}.")
    if sheet.far_cells:
        fields = table.vocabulary.fields(list(sheet.far_cells.values())) - {"id"}
        (row, index), text = next(iter(sheet.far_cells.items()))
        message = (
            f"Cells far to the right of {where} are not read, such as {sheet.address(row, index)} ({echo(text)!r}). "
            "Move them beside the table, or delete them."
        )
        level = danger if fields else caution
        yield level("column_not_read", message)


def remarks_by_row(
    table: Table,
    own_words: Mapping[str, str],
    test: Callable[[str], bool],
    test_with_header: Callable[[str, str], bool] = lambda header, cell: False,
) -> dict[int, str]:
    """For each row with an unread cell or a comment that passes a test: where that is, and what it says."""
    remarks: dict[int, str] = {}
    for index in table.unread().values():
        header = table.title(index)
        if owners_field(header, own_words) == "":
            continue
        if passing := {text for text in table.distinct(index) if test(text) or test_with_header(header[:200], text)}:
            where = table.named(index)
            rows = (row for row in table.rows if index < len(row.cells) and row.cells[index] in passing)
            remarks |= {row.number: f"{where} says {echo(row.cells[index])!r}" for row in rows}
    for what, texts in (("comment", table.sheet.comments), ("cell far to the right", table.sheet.far_cells)):
        remarks |= {row: f"{what} says {echo(text)!r}" for (row, _), text in texts.items() if test(text)}
    return remarks


def _columns_of(sheet: Sheet) -> Iterator[list[str]]:
    rows = sheet.rows[:_SAMPLE]
    for index in range(max(len(row.cells) for row in rows)):
        yield [row.cells[index] for row in rows if index < len(row.cells) and row.cells[index]]


def unread_sheet(sheet: Sheet) -> Notice:
    """A sheet of prose is harmless. One of numbers may be more of the register, or a log."""
    start = f"The sheet {sheet.name!r} is not read"
    kinds = {kind_of(texts[0], list(dict.fromkeys(texts[1:] or texts))) for texts in _columns_of(sheet) if texts}
    if "findings" in kinds or _LOG_NAME.search(sheet.name):
        return caution("sheet_not_read", f"{start}: a log needs columns for an id, a date and an outcome.")
    if kinds := kinds - {None}:
        return caution("sheet_not_read", f"{start}, and its cells look like {' and '.join(sorted(map(str, kinds)))}.")
    if any(len(row.cells) > 2 and any(map(is_number, row.cells)) for row in sheet.rows[:_SAMPLE]):
        return caution("sheet_not_read", f"{start}. It holds a table, and any hot spots in it have no plan.")
    return info("sheet_not_read", f"{start}.")


def cells_beside_findings(sheet: Sheet) -> set[str]:
    """The cells of an unread sheet that share a row with a finding. Some may name hot spots."""
    texts = {cell for row in sheet.rows for cell in row.cells}
    findings = {
        text for text in texts if tells_of_a_finding(text) or result_of(text) in ("measured", "ground", "through")
    }
    if any(map(_SIZES_CRACKS.search, (sheet.name, *sheet.rows[0].cells))):
        return texts
    return {cell for row in sheet.rows if findings.intersection(row.cells) for cell in row.cells}


def cells_beside_gaugings(sheet: Sheet) -> set[str]:
    """The cells of an unread sheet that may share a row with a thickness reading."""
    top = (cell for row in sheet.rows[:HEADER_WITHIN] for cell in row.cells)
    if not any(map(_GAUGES.search, (sheet.name, *top))):
        return set()
    return {cell for row in sheet.rows if any(map(is_number, row.cells)) for cell in row.cells}
