"""A structure from a file or a mapping, and its plan as a programme."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from genrbi._errors import InputError, Problem
from genrbi._json import parse_json, unique_keys
from genrbi._text import decode_text
from genrbi._validation import read_document
from genrbi.database.database import Database, source_of
from genrbi.programmes.programme import entry_fields, placed
from genrbi.readers.files import file_bytes
from genrbi.readers.hot_spots import is_json
from genrbi.readers.load_tables import read_load_table
from genrbi.readers.registers.register import ReadingOptions, Register, register_of
from genrbi.readers.registers.words import SYSTEM_VOCABULARY
from genrbi.systems.answers import SystemPlan, plan_structure
from genrbi.systems.request import check_count


def _with_register(content: bytes, log: bytes | None, fields: dict[str, Any]) -> dict[str, Any]:
    reading = {name: fields.pop(name) for name in ReadingOptions.model_fields if name in fields}
    return unique_keys([*fields.items(), ("hot_spots", register_of(content, log, reading, SYSTEM_VOCABULARY))])


def system_from_bytes(content: bytes, log: bytes | None, options: dict[str, Any]) -> dict[str, Any]:
    """A JSON object, or a register. Nothing in either can name another file."""
    if not is_json(content):
        return _with_register(content, log, options)
    document = parse_json(decode_text(content, name="body"), "body")
    if not isinstance(document, dict) or log is not None:
        raise InputError.of("body", "must be a JSON object, or a register", allowed="an object with hot_spots")
    return unique_keys([*options.items(), *document.items()])


def _file_beside(path: Path, name: object, field: str) -> bytes:
    if not isinstance(name, str):
        raise InputError.of(field, "must be a path", name, "the path of a file, from the folder of this one")
    return file_bytes(path.parent / name, field)


def system_from_file(path: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    """A register, or a TOML or JSON file that may name a `register`, a `log` and an overload `table` beside it."""
    fields = dict(options)
    log = file_bytes(fields.pop("log"), "log") if "log" in fields else None
    content = file_bytes(path, "system")
    if path.suffix.lower() != ".toml" and not is_json(content):
        return _with_register(content, log, fields)
    fields = {**read_document(path), **fields}
    if isinstance(overload := fields.get("overload"), dict) and "table" in overload:
        table = read_load_table(_file_beside(path, overload.pop("table"), "overload.table"))
        fields["overload"] = unique_keys([*overload.items(), *table.items()])
    if "log" in fields:
        log = log or _file_beside(path, fields["log"], "log")
        del fields["log"]
    if "register" in fields:
        return _with_register(_file_beside(path, fields.pop("register"), "register"), log, fields)
    if log is not None:
        raise InputError.of("log", "goes with a register", allowed="a history in each hot spot")
    return fields


def plan_fields(database: Database | None, fields: dict[str, Any], on_step: Callable[[], None]) -> SystemPlan:
    """`hot_spots` may be a register, whose rows and cells are then named in errors."""
    source, register = source_of(database) if database else None, fields.get("hot_spots")
    if not isinstance(register, Register):
        return plan_structure(source, fields, on_step)
    check_count(len(register))
    entries, hot_spots = register._entries, []
    problems = [Problem(error.field, error.message.partition(": ")[2]) for error in register._errors]
    for entry in entries:
        try:
            hot_spots.append(entry_fields(entry, fields))
        except InputError as error:
            problems += (replace(p, field=f"row {entry.row}, {p.field}") for p in error.problems)
    if problems:
        raise InputError(*problems[:20])
    try:
        plan = plan_structure(source, fields | {"hot_spots": hot_spots}, on_step)
    except InputError as error:
        for problem in error.problems:
            if found := re.match(r"hot_spots\[(\d+)]\.(.*)", problem.field):
                entry = entries[int(found[1])]
                problem = replace(
                    placed(replace(problem, field=found[2]), entry, register._places),
                    field=f"row {entry.row}, {found[2]}",
                )
            problems.append(problem)
        raise InputError(*problems) from None
    return replace(
        plan, warnings=plan.warnings + register.warnings, _rows=[(entry.row, entry.extra) for entry in entries]
    )


def plan_system(
    database: Database | None, system: str | PathLike[str] | Mapping[str, Any] | None = None, /, **fields: Any
) -> SystemPlan:
    """Plan a whole structure to a threshold on its probability of collapse.

    `system` is a mapping, or the path of a TOML or JSON file or of a register; keywords replace its fields.
    `database` may be None where the system states its own model in `study`.
    """
    given = (
        system_from_file(Path(system), fields) if isinstance(system, str | PathLike) else {**(system or {}), **fields}
    )
    return plan_fields(database, given, lambda: None)
