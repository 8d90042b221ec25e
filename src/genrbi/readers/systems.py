"""A structure from a file or a mapping, and its plan as a programme."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from genrbi._core.errors import InputError, Problem
from genrbi._core.json import parse_json, unique_keys
from genrbi._core.notices import warnings_of
from genrbi._core.text import decode_text
from genrbi._core.validation import read_document
from genrbi.database import Database
from genrbi.programmes.filling import Filler, placed
from genrbi.programmes.register import Register
from genrbi.readers.files import file_bytes
from genrbi.readers.hot_spots import Files, is_json, reading_options
from genrbi.readers.load_tables import read_load_table
from genrbi.readers.registers.register import register_of
from genrbi.readers.registers.words import SYSTEM_VOCABULARY
from genrbi.systems.answers import SystemPlan, plan_structure
from genrbi.systems.request import SystemHotSpot, check_count


def _with_register(files: Files, fields: dict[str, Any]) -> dict[str, Any]:
    register = register_of(files.content, files.log, files.words, reading_options(fields), SYSTEM_VOCABULARY)
    return unique_keys([*fields.items(), ("hot_spots", register)])


def system_from_bytes(files: Files, options: dict[str, Any]) -> dict[str, Any]:
    """A JSON object, or a register. Nothing in either can name another file."""
    if not is_json(files.content):
        return _with_register(files, options)
    document = parse_json(decode_text(files.content, name="body"), "body")
    if not isinstance(document, dict):
        raise InputError.of("body", "must be a JSON object, or a register", allowed="an object with hot_spots")
    files.refuse_companions()
    return unique_keys([*options.items(), *document.items()])


def _file_beside(path: Path, name: object, field: str) -> bytes:
    if not isinstance(name, str):
        raise InputError.of(field, "must be a path", name, "the path of a file, from the folder of this one")
    return file_bytes(path.parent / name, field)


def system_from_file(path: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    """A register, or a TOML or JSON file that may name a `register`, `log`, `words` and overload `table` beside it."""
    fields = dict(options)
    companions = {name: file_bytes(fields.pop(name), name) for name in ("log", "words") if name in fields}
    content = file_bytes(path, "system")
    if path.suffix.lower() != ".toml" and not is_json(content):
        return _with_register(Files(content, **companions), fields)
    fields = {**read_document(path), **fields}
    if isinstance(overload := fields.get("overload"), dict) and "table" in overload:
        table = read_load_table(_file_beside(path, overload.pop("table"), "overload.table"))
        fields["overload"] = unique_keys([*overload.items(), *table.items()])
    for name in ("log", "words"):
        if (beside := fields.pop(name, None)) is not None and name not in companions:
            companions[name] = _file_beside(path, beside, name)
    if "register" in fields:
        return _with_register(Files(_file_beside(path, fields.pop("register"), "register"), **companions), fields)
    Files(content, **companions).refuse_companions()
    return fields


def plan_fields(database: Database | None, fields: dict[str, Any], on_step: Callable[[], None]) -> SystemPlan:
    """`hot_spots` may be a register, whose rows and cells are then named in errors."""
    catalogue = database.catalogue if database else None
    register = fields.get("hot_spots")
    if not isinstance(register, Register):
        return plan_structure(catalogue, fields, on_step)
    check_count(len(register))
    options = {name: value for name, value in fields.items() if name in SystemHotSpot.model_fields}
    filler = Filler(register, options, catalogue.spec if catalogue else None)
    entries = register.entries
    rows = []
    problems = [Problem(error.field, error.message.partition(": ")[2]) for error in register.errors]
    for entry in entries:
        try:
            rows.append(filler.fill(entry))
        except InputError as error:
            problems += (replace(p, field=f"row {entry.row}, {p.field}") for p in error.problems)
    if problems:
        raise InputError(*problems[:20])
    try:
        plan = plan_structure(catalogue, fields | {"hot_spots": [row.fields for row in rows]}, on_step)
    except InputError as error:
        for problem in error.problems:
            if found := re.match(r"hot_spots\[(\d+)]\.(.*)", problem.field):
                place = int(found[1])
                number = entries[place].row
                problem = placed(
                    replace(problem, field=found[2]), number, rows[place].log_rows, register.column_letters
                )
                problem = replace(problem, field=f"row {number}, {found[2]}")
            problems.append(problem)
        raise InputError(*problems) from None
    for row, each in zip(rows, plan.plans, strict=True):
        filler.count_defaults(row, each.hot_spot)
    doubts = [notice for notice in register.notices if notice.level == "danger"]
    notices = [*plan.notices, *register.notices, *filler.notices()]
    return replace(
        plan,
        plans=[each.with_notices(*row.notices, *doubts) for row, each in zip(rows, plan.plans, strict=True)],
        warnings=warnings_of(notices),
        notices=notices,
        account=filler.account(),
        rows=[(entry.row, entry.extra) for entry in entries],
    )


def plan_system(
    database: Database | None, system: str | PathLike[str] | Mapping[str, Any] | None = None, /, **fields: Any
) -> SystemPlan:
    """Plan a whole structure to a threshold on its annual probability of collapse (Leira et al. 2019).

    Parameters
    ----------
    database : Database or None
        None where the system states its own model in `study`.
    system : mapping or path, optional
        The system's fields, or a TOML or JSON file of them, or a register of its hot spots.
    **fields
        These replace the system's. The main ones are `hot_spots`, each with the annual `collapse_probability` once
        it has failed; the annual `system_threshold` and `intact_collapse_probability`; the `correlation` between the
        hot spots' lives; and `cost_campaign` and `cost_collapse`, in the unit of the other costs. A hot spot's field
        fills in for the hot spots that lack it. docs/systems.md lists them all.

    Returns
    -------
    SystemPlan

    Raises
    ------
    InputError
        For any field or row that is refused, since a structure cannot be planned without one of its hot spots.

    Examples
    --------
    >>> hot_spot = {"detail": "F", "fdf": 2, "thickness_mm": 25, "collapse_probability": 0.05}
    >>> plan = plan_system(database, hot_spots=[hot_spot] * 3, system_threshold=5e-5, correlation=0.5)
    >>> plan.meets_threshold, len(plan.plans)
    (True, 3)
    """
    given = (
        system_from_file(Path(system), fields) if isinstance(system, str | PathLike) else {**(system or {}), **fields}
    )
    return plan_fields(database, given, lambda: None)
