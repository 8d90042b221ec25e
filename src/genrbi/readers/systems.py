"""A structure from a file or a mapping, and its plan as a programme."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import orjson

from genrbi._core.errors import InputError, Problem
from genrbi._core.json import parse_json, unique_keys
from genrbi._core.notices import Notice, danger, grouped, warnings_of
from genrbi._core.record import InputFile, record_of
from genrbi._core.text import decode_text
from genrbi._core.validation import parse_document
from genrbi.database import Database
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.programmes.checking import of_row, with_own_words
from genrbi.programmes.decisions import Decisions
from genrbi.programmes.filling import Filled, Filler, placed
from genrbi.programmes.mechanisms import is_corrosion
from genrbi.programmes.options import ProgrammeOptions
from genrbi.programmes.register import Register
from genrbi.programmes.system_decisions import DecidedSystem
from genrbi.readers.collapse_models import with_collapse_probabilities
from genrbi.readers.files import TableSource, file_bytes, is_json
from genrbi.readers.hot_spots import fed_back, is_programme, reading_options
from genrbi.readers.load_tables import read_load_table
from genrbi.readers.models import read_model
from genrbi.readers.registers.decisions import read_decisions
from genrbi.readers.registers.register import register_of
from genrbi.readers.registers.words import SYSTEM_VOCABULARY
from genrbi.readers.sources import Files, companions_in
from genrbi.systems.request import Part, System, SystemHotSpot, check_count
from genrbi.systems.results import SystemPlan
from genrbi.uncertainty.responses import ResponseModel


@dataclass(frozen=True)
class SystemSource:
    """A structure's fields, any decisions on it, and the file that held the fields if it was no register."""

    fields: dict[str, Any]
    decisions: Decisions | None = None
    file: InputFile | None = None
    file_names: Mapping[str, str] = field(default_factory=dict)


def _with_register(files: Files, fields: dict[str, Any]) -> SystemSource:
    register = register_of(files, reading_options(fields), SYSTEM_VOCABULARY)
    return SystemSource(unique_keys([*fields.items(), ("hot_spots", register)]), register.decisions)


def _fed_back(document: object, files: Files, options: dict[str, Any]) -> SystemSource:
    files.refuse_companions()
    register = fed_back(document, files, options, as_system=True)
    if "study" in options:
        own = [{name: e.fields[name] for name in Part.model_fields if name in e.fields} for e in register.entries]
        return SystemSource(options | {"hot_spots": own}, register.decisions, register.files[-1], register.file_names)
    return SystemSource(options | {"hot_spots": register}, register.decisions)


def system_from_bytes(files: Files, options: dict[str, Any]) -> SystemSource:
    """A JSON object, or a register. Nothing in either can name another file."""
    if not is_json(files.content):
        return _with_register(files, options)
    document = parse_json(decode_text(files.content, name="body"), "body")
    if not isinstance(document, dict):
        raise InputError.of("body", "must be a JSON object, or a register", allowed="an object with hot_spots")
    if is_programme(document):
        return _fed_back(document, files, options)
    files.refuse_companions()
    listed = document.pop("decisions", None)
    decisions = read_decisions(listed if files.decisions is None else files.decisions)
    fields = unique_keys([*options.items(), *document.items()])
    return SystemSource(fields, decisions, InputFile.of("system", files.content), files.named("system"))


def _path_beside(path: Path, name: object, field: str) -> Path:
    if not isinstance(name, str):
        raise InputError.of(field, "must be a path", name, "the path of a file, from the folder of this one")
    return path.parent / name


def _file_beside(path: Path, name: object, field: str) -> bytes:
    return file_bytes(_path_beside(path, name, field), field)


def _companions_beside(path: Path, fields: dict[str, Any]) -> dict[str, Any]:
    """Take those that a system's file names out of its fields. It may list its logs, or the decisions themselves."""
    companions = companions_in(fields)
    for name, given in companions.items():
        if name == "log" and isinstance(given, list):
            companions[name] = [_path_beside(path, each, name) for each in given]
        elif not (name == "decisions" and isinstance(given, list)):
            companions[name] = _path_beside(path, given, name)
    return companions


def system_from_file(path: Path, options: Mapping[str, Any]) -> SystemSource:
    """A register, or a TOML or JSON file that may name a `register`, its companions and an overload `table`."""
    fields = dict(options)
    companions = companions_in(fields)
    files = Files.of(path, "system", **companions)
    content = files.content
    if path.suffix.lower() != ".toml" and not is_json(content):
        return _with_register(files, fields)
    document = parse_document(content, str(path))
    if is_programme(document):
        return _fed_back(document, files, fields)
    fields = {**document, **fields}
    if "collapse_model" in document and "collapse_model" not in options:
        name = fields["collapse_model"]
        fields["collapse_model"] = read_model(parse_document(_file_beside(path, name, "collapse_model"), name))
    if isinstance(overload := fields.get("overload"), dict) and "table" in overload:
        table = read_load_table(_file_beside(path, overload.pop("table"), "overload.table"))
        fields["overload"] = unique_keys([*overload.items(), *table.items()])
    companions = _companions_beside(path, fields) | companions
    if (register := fields.pop("register", None)) is not None:
        source = _with_register(Files.of(_path_beside(path, register, "register"), **companions), fields)
    else:
        files = Files.of(content, **companions)
        files.refuse_companions()
        source = SystemSource(fields, read_decisions(files.decisions))
    names = {**files.names, "system": path.name}
    return replace(source, file=InputFile.of("system", content), file_names=names)


def plan_source(database: Database | None, source: SystemSource, on_step: Callable[[], None]) -> SystemPlan:
    generic = database.generic if database else None
    fields = dict(source.fields)
    name = ProgrammeOptions.parse({"structure": fields.pop("structure", None)}).structure
    of_model: list[Notice] = []
    # Only a file on this machine, or a Python program, can have put a model here. A request's text is refused.
    if isinstance(fields.get("collapse_model"), ResponseModel):
        model = fields.pop("collapse_model")
        fields, of_model = with_collapse_probabilities(fields, model, on_step)
    register = fields.get("hot_spots")
    if isinstance(register, Register):
        plan, reading_notices = _plan_register(generic, fields, register, source.decisions, on_step)
    else:
        decided = DecidedSystem(generic, fields, source.decisions, [])
        plan = decided.with_decisions(decided.plan(on_step))
        register = Register(entries=[])
        reading_notices = []
    if of_model:
        notices = [*plan.notices, *of_model]
        plan = replace(plan, notices=notices, warnings=warnings_of(notices))
        reading_notices += of_model
    # The plans hold each collapse probability, so the loads that they came from are not needed again.
    stated = {key: value for key, value in fields.items() if key in System.model_fields}
    system = System.parse(stated | {"hot_spots": [None]})
    options = system.model_dump(exclude={"hot_spots", "overload", "study"}, exclude_none=True)
    options["intact_collapse_probability"] = plan.intact_collapse_probability
    if system.study:
        options["study"] = system.study.model_dump(exclude_unset=True, exclude={"inspection_years"})
    rows = [row for row, _ in plan.rows] or range(1, len(plan.plans) + 1)
    files = [
        *([source.file] if source.file else ()),
        *register.files,
        *(source.decisions.files if source.decisions else ()),
    ]
    record = record_of(name, files, options, rows, reading_notices)
    return replace(plan, record=record, file_names={**source.file_names, **register.file_names})


def _without_wastage(row: Filled) -> Filled:
    """A register that also serves a programme may have these columns."""
    for name in row.fields.keys() & {"coating_life_years", "coating_life_cov", "rate_mm_per_year", "rate_cov"}:
        del row.fields[name]
        message = "A system cannot plan for a coating or for thinning, so this plan leaves them out."
        row.notices[:] = dict.fromkeys([*row.notices, danger("field_not_used", message)])
    return row


def _plan_register(
    generic: GenericDatabase | None,
    fields: dict[str, Any],
    register: Register,
    decisions: Decisions | None,
    on_step: Callable[[], None],
) -> tuple[SystemPlan, list[Notice]]:
    """The plan, and what was said of the files. Errors name the register's rows and cells."""
    check_count(len(register))
    options = {name: value for name, value in fields.items() if name in SystemHotSpot.model_fields}
    filler = Filler(register, options, generic.spec if generic else None)
    entries = register.entries
    rows = []
    problems = [Problem(error.field, error.message.partition(": ")[2]) for error in register.errors]
    for entry in entries:
        try:
            if is_corrosion(entry.fields, {}):
                raise InputError.of(
                    "mechanism", "cannot be corrosion in a system", "corrosion", "fatigue; or a programme"
                )
            rows.append(_without_wastage(filler.fill(entry)))
        except InputError as error:
            problems += (replace(p, field=f"row {entry.row}, {p.field}") for p in error.problems)
    if problems:
        raise InputError(*problems[:20])
    decided = DecidedSystem(generic, fields | {"hot_spots": [row.fields for row in rows]}, decisions, rows)
    try:
        plan = decided.plan(on_step)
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
    of_rows = (each for row, entry in zip(rows, entries, strict=True) for each in of_row(row.notices, entry.row, None))
    plan = replace(
        plan,
        plans=[
            with_own_words(each.with_notices(*row.notices, *doubts), row.log, entry.method_name)
            for entry, row, each in zip(entries, rows, plan.plans, strict=True)
        ],
        warnings=warnings_of(notices),
        notices=notices,
        account=filler.account(),
        rows=[(entry.row, entry.extra) for entry in entries],
    )
    return decided.with_decisions(plan), grouped([*register.notices, *filler.notices(), *of_rows])


def plan_system(
    database: Database | None, system: TableSource | Mapping[str, Any] | None = None, /, **fields: Any
) -> SystemPlan:
    """Plan a whole structure to a threshold on its annual probability of collapse (Leira et al. 2019).

    Parameters
    ----------
    database : Database or None
        None where the system states its own model in `study`.
    system : mapping, path or bytes, optional
        The system's fields, or a TOML or JSON file of them, or a register of its hot spots, or a saved plan.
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
    if isinstance(system, str | PathLike):
        source = system_from_file(Path(system), fields)
    elif isinstance(system, bytes):
        source = system_from_bytes(Files.of(system, **companions_in(fields)), fields)
    elif is_programme(system):
        source = _fed_back(system, Files.of(orjson.dumps(system), **companions_in(fields)), fields)
    else:
        fields = {**(system or {}), **fields}
        files = Files.of(b"", decisions=fields.pop("decisions", None))
        register = fields.get("hot_spots")
        decisions = read_decisions(files.decisions) or (register.decisions if isinstance(register, Register) else None)
        source = SystemSource(fields, decisions, file_names=files.names)
    if isinstance(model := source.fields.get("collapse_model"), str | PathLike | Mapping):
        source.fields["collapse_model"] = read_model(model)
    return plan_source(database, source, lambda: None)
