"""A log's records, each joined to its hot spot in the register."""

import difflib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from genrbi._core.errors import Problem, echo
from genrbi._core.notices import Notice, caution, danger, info
from genrbi.hot_spots.batch import RowError
from genrbi.programmes.register import Entry
from genrbi.readers.headers import word_key
from genrbi.readers.registers.log import LogEntry

_MOST_COMPARISONS = 200_000


class Joined(NamedTuple):
    entries: list[Entry]
    errors: list[RowError]
    notices: list[Notice]


def _caseless(name: str) -> str:
    return " ".join(name.casefold().split())


def _loose(name: str) -> str:
    """An id without what a typist or a spreadsheet drops: case, punctuation and leading zeros."""
    return word_key(re.sub(r"(?<!\d)0+(?=\d)", "", name))


def _in_order(records: list[LogEntry]) -> list[LogEntry]:
    """By date within a year where every date of that year is certain, and otherwise as the rows stand."""
    vague = {record.when.year for record in records if record.when.day is None}
    return sorted(records, key=lambda r: (r.when.year, (0, 0) if r.when.year in vague else r.when.day))


def _repeats_another(record: LogEntry, named: set[tuple[object, ...]]) -> bool:
    """Whether a row with no method is one that the log also has with its method."""
    fields = record.fields or {}
    return "outcome" in fields and "ndt" not in fields and _result(record) in named


def _result(record: LogEntry) -> tuple[object, ...]:
    fields = record.fields or {}
    return record.when.year, fields.get("outcome"), fields.get("depth_mm"), fields.get("length_mm")


def _with_history(entry: Entry, records: list[LogEntry]) -> Entry:
    """A hot spot with a bad row in the log gets no plan: that row might have been a crack."""
    problems = [*entry.problems, *(problem for record in records for problem in record.problems)]
    if "history" in entry.fields:
        problems.append(Problem("history", "is given both in the register and in the log"))
    notices = [*entry.notices, *(notice for record in records for notice in record.notices)]
    named = {_result(record) for record in records if record.fields and "ndt" in record.fields}
    if any(_repeats_another(record, named) for record in records):
        message = "A row of the log with no method repeats another of that year, and the two are counted once."
        notices.append(info("inspection_repeated", message, field="history"))
    used = _in_order([record for record in records if record.fields and not _repeats_another(record, named)])
    fields = entry.fields | ({"history": [record.fields for record in used]} if used else {})
    return Entry(
        entry.row, fields, entry.extra, problems, [record.place for record in used], list(dict.fromkeys(notices))
    )


class _Ids:
    """Finds the hot spot that a log's id means."""

    def __init__(self, entries: Sequence[Entry]) -> None:
        self._exact = {entry.fields["id"] for entry in entries if "id" in entry.fields}
        self._caseless: dict[str, list[str]] = {}
        self._loose: dict[str, list[str]] = {}
        self._comparisons = 0
        for name in self._exact:
            self._caseless.setdefault(_caseless(name[:1000]), []).append(name)

    def meant(self, name: str) -> str | None:
        if name in self._exact:
            return name
        found = self._caseless.get(_caseless(name[:1000]), [])
        return found[0] if len(found) == 1 else None

    def resembling(self, name: str, *, is_finding: bool) -> list[str]:
        """The ids that this one may be a slip for. For a finding, a wrong letter counts too."""
        if not self._loose:
            for known in self._exact:
                self._loose.setdefault(_loose(known[:1000]), []).append(known)
        key = _loose(name[:1000])
        self._comparisons += len(self._loose) * is_finding
        if key in self._loose or not is_finding or self._comparisons > _MOST_COMPARISONS:
            return self._loose.get(key, [])
        return [
            known for close in difflib.get_close_matches(key[:100], self._loose, 3, 0.8) for known in self._loose[close]
        ]


def join_log(entries: list[Entry], records: Sequence[LogEntry]) -> Joined:
    if not records:
        return Joined(entries, [], [])
    ids = _Ids(entries)
    by_id: dict[str, list[LogEntry]] = {}
    doubts: dict[str, dict[Notice, None]] = {}
    errors = []
    unplaced = []
    previous = None
    for record in records:
        if (meant := ids.meant(record.id)) is not None:
            by_id.setdefault(meant, []).append(record)
            previous = meant
            if meant != record.id:
                message = (
                    f"The log's id {echo(record.id)!r} is taken for this hot spot, whose own differs only in case."
                )
                doubts.setdefault(meant, {})[info("id_matched", message, field="id")] = None
            continue
        fault = f"names {echo(record.id)!r}, which is not in the register" if record.id else "is blank"
        message = f"log.id: in the log, {record.id_address} {fault}"
        errors.append(RowError(row=record.row, id=record.id[:1000] or None, field="log.id", message=message))
        suspects = (
            ids.resembling(record.id, is_finding=not record.is_clean) if record.id else [previous] * bool(previous)
        )
        level = caution if record.is_clean else danger
        for suspect in suspects:
            message = f"The id in {record.place} {fault}. The row is not used, and may be meant for this hot spot."
            doubts.setdefault(str(suspect), {})[level("log_row_unplaced", message, field="id")] = None
        if not suspects and not record.is_clean:
            unplaced.append(record.place)
    joined = []
    for entry in entries:
        name = entry.fields.get("id")
        entry = _with_history(entry, by_id[name]) if name in by_id else entry
        joined.append(replace(entry, notices=[*entry.notices, *doubts[name]]) if name in doubts else entry)
    if not unplaced:
        return Joined(joined, errors, [])
    message = (
        f"{len(unplaced)} rows that are not clean belong to no hot spot of the register, the first in {unplaced[0]}."
    )
    return Joined(joined, errors, [caution("log_row_unplaced", message, field="id")])
