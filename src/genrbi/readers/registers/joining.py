"""A log's records, each joined to its hot spot in the register."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from genrbi._core.errors import Problem, echo
from genrbi._core.notices import Notice, caution, danger, has_danger, info
from genrbi.hot_spots.batch import RowError
from genrbi.programmes.register import Entry
from genrbi.readers.registers.ids import Ids
from genrbi.readers.registers.log_rows import LogEntry
from genrbi.readers.registers.words import is_plate
from genrbi.readers.registers.worse_values import thinner_notices


class Joined(NamedTuple):
    entries: list[Entry]
    errors: list[RowError]
    notices: list[Notice]


def _in_order(records: list[LogEntry]) -> list[LogEntry]:
    """By date within a year where every date of that year is certain, and otherwise as the rows stand."""
    vague = {record.when.year for record in records if record.when.day is None}
    return sorted(records, key=lambda r: (r.when.year, (0, 0) if r.when.year in vague else r.when.day))


def _doubt_order(records: list[LogEntry]) -> Iterator[Notice]:
    """In a log that runs backwards, a crack listed above a repair of the same year may have been found after it."""
    if records[0].when.year <= records[-1].when.year:
        return
    for first, second in itertools.pairwise(records):
        outcomes = [(record.fields or {}).get("outcome") for record in (first, second)]
        is_vague = first.when.year == second.when.year and None in (first.when.day, second.when.day)
        if is_vague and outcomes[0] in ("measured", "indication", "through") and outcomes[1] in ("repaired", "ground"):
            message = (
                f"The crack in {first.place} is taken as the one repaired in the same year. But the log has its "
                "latest rows first, so it may be a new crack. Give the full date of each."
            )
            yield danger("date_ambiguous", message, field="history")


def _repeats_another(record: LogEntry, named: set[tuple[object, ...]]) -> bool:
    """Whether a row with no method is one that the log also has with its method."""
    fields = record.fields or {}
    return "outcome" in fields and "ndt" not in fields and _result(record) in named


def _result(record: LogEntry) -> tuple[object, ...]:
    fields = record.fields or {}
    return record.when.year, fields.get("outcome"), fields.get("depth_mm"), fields.get("length_mm")


def _entries(used: list[LogEntry]) -> Iterator[tuple[str, dict[str, Any]]]:
    """Each entry of the history that these rows give, with its place in the log."""
    for count, record in enumerate(used, 1):
        fields = record.fields or {}
        if record.was_through:
            when = {name: fields[name] for name in ("year", "date") if name in fields}
            yield record.place, when | {"outcome": "through"}
        if record.may_be_undone and not any(_is_a_reading(later.fields or {}) for later in used[count:]):
            fields = {name: fields[name] for name in fields if name not in ("renewed", "recoated", "cause_removed")}
            if not _is_a_reading(fields):
                continue
        yield record.place, fields


def _is_a_reading(fields: Mapping[str, Any]) -> bool:
    return "loss_mm" in fields or "remaining_mm" in fields


def _with_history(entry: Entry, records: list[LogEntry]) -> Entry:
    """A hot spot with a bad row in the log gets no plan: that row might have been a crack."""
    problems = [*entry.problems, *(problem for record in records for problem in record.problems)]
    if "history" in entry.fields:
        problems.append(Problem("history", "is given both in the register and in the log"))
    notices = [*entry.notices, *(notice for record in records for notice in record.notices)]
    for _, of_one_log in itertools.groupby((each for each in records if each.fields), lambda record: record.log):
        notices += _doubt_order(list(of_one_log))
    for record in records if is_plate(entry.fields) else ():
        notices += thinner_notices(record.other_gaugings(), entry.fields, record.fields or {}, record.place)
    named = {_result(record) for record in records if record.fields and "ndt" in record.fields}
    if any(_repeats_another(record, named) for record in records):
        message = "A row of the log with no method repeats another of that year, and the two are counted once."
        notices.append(info("inspection_repeated", message, field="history"))
    used = _in_order([record for record in records if record.fields and not _repeats_another(record, named)])
    entries = list(_entries(used))
    fields = entry.fields | ({"history": [past for _, past in entries]} if entries else {})
    places = [place for place, _ in entries]
    log = [record.written for record in _in_order(records) if record.written]
    return replace(
        entry, fields=fields, problems=problems, log_rows=places, notices=list(dict.fromkeys(notices)), log=log
    )


def with_notices(entries: list[Entry], notices: Mapping[str, Iterable[Notice]]) -> list[Entry]:
    """Add to each entry the notices for its id."""
    return [
        replace(entry, notices=[*entry.notices, *notices[entry.fields["id"]]])
        if entry.fields.get("id") in notices
        else entry
        for entry in entries
    ]


def _fault(record: LogEntry, fitting: Sequence[str]) -> str:
    """Why a row belongs to no one hot spot."""
    written = str(record.name) if record.name.joint else record.id
    if fitting:
        example = echo(fitting[0])
        return f"names {echo(written)!r}, which fits {len(fitting)} hot spots; give the whole id, such as {example!r}"
    return f"names {echo(written)!r}, which is not in the register" if record.id else "is blank"


def join_log(entries: list[Entry], ids: Ids, records: Sequence[LogEntry]) -> Joined:
    if not records:
        return Joined(entries, [], [])
    by_id: dict[str, list[LogEntry]] = {}
    doubts: dict[str, dict[Notice, None]] = {}
    errors = []
    unplaced = []
    previous: list[str] = []
    for record in records:
        fitting = ids.meant(record.id, record.name)
        if len(fitting) == 1:
            [meant] = previous = fitting
            by_id.setdefault(meant, []).append(record)
            if meant != record.id and not (record.name.joint and record.name.member):
                message = f"The log's id {echo(record.id or record.name.member)!r} is taken for this hot spot."
                doubts.setdefault(meant, {})[info("id_matched", message, field="id")] = None
            continue
        fault = _fault(record, fitting)
        message = f"log.id: in the {record.log}, {record.id_address} {fault}"
        errors.append(RowError(row=record.row, id=record.id[:1000] or None, field="log.id", message=message))
        # A remark may tell of a finding beside a clean result.
        is_finding = not record.is_clean or has_danger(record.notices)
        suspects = fitting or (ids.resembling(record.id, is_finding=is_finding) if record.id else previous)
        level = danger if is_finding else caution
        for suspect in suspects:
            message = f"The id in {record.place} {fault}. The row is not used, and may be meant for this hot spot."
            doubts.setdefault(suspect, {})[level("log_row_unplaced", message, field="id")] = None
        if is_finding and not suspects:
            unplaced.append(record.place)
    joined = [_with_history(e, by_id[e.fields["id"]]) if e.fields.get("id") in by_id else e for e in entries]
    notices = []
    if unplaced:
        message = (
            f"{len(unplaced)} rows that are not clean belong to no hot spot of the register, the first in "
            f"{unplaced[0]}. Give them the register's ids, or delete them if they are for another structure."
        )
        # If no row has found its hot spot, the log names them in another way, and any of them may be cracked.
        level = caution if by_id and ids.searched_all else danger
        notices.append(level("log_row_unplaced", message, field="id"))
    return Joined(with_notices(joined, doubts), errors, notices)
