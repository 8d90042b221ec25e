"""A structure from a file or a mapping, and its plan as a programme."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import orjson

from genrbi._core.errors import InputError, Problem
from genrbi._core.json import parse_json, unique_keys
from genrbi._core.notices import Notice, caution, grouped, warnings_of
from genrbi._core.record import InputFile, record_of
from genrbi._core.text import decode_text
from genrbi._core.types import Progress, Unsaved
from genrbi._core.validation import parse_document
from genrbi.database import Database
from genrbi.hot_spots.generic_database import GenericDatabase
from genrbi.programmes.checking import of_row, with_own_words
from genrbi.programmes.decisions import Decisions
from genrbi.programmes.filling import Filled, Filler, placed
from genrbi.programmes.options import ProgrammeOptions
from genrbi.programmes.register import CombinationLine, Register
from genrbi.programmes.system_decisions import DecidedSystem
from genrbi.programmes.system_programme import system_programme
from genrbi.readers.collapse_models import with_collapse_probabilities
from genrbi.readers.files import TableSource, file_bytes, is_json
from genrbi.readers.hot_spots import fed_back, is_programme, reading_options
from genrbi.readers.load_tables import read_load_table
from genrbi.readers.models import read_model
from genrbi.readers.registers.combinations import read_combinations, unread_notices
from genrbi.readers.registers.decisions import read_decisions
from genrbi.readers.registers.register import register_of
from genrbi.readers.registers.words import SYSTEM_VOCABULARY
from genrbi.readers.sources import Files, companions_in
from genrbi.systems.names import name_key
from genrbi.systems.request import Part, System, check_count, defaults_in
from genrbi.systems.results import SystemPlan
from genrbi.uncertainty.responses import ResponseModel

_SAVED_IF_GIVEN = ("shared_correlation", "uncorrelated_plan")


@dataclass(frozen=True)
class SystemSource:
    """A structure's fields, any decisions on it, and the file that held the fields if it was no register.

    Among the fields, `combinations` may be a file's contents. `reading` says how to read that.
    """

    fields: dict[str, Any]
    decisions: Decisions | None = None
    file: InputFile | None = None
    file_names: Mapping[str, str] = field(default_factory=dict)
    reading: Mapping[str, Any] = field(default_factory=dict)


def _with_register(files: Files, fields: dict[str, Any]) -> SystemSource:
    reading = reading_options(fields)
    register = register_of(files, reading, SYSTEM_VOCABULARY)
    return SystemSource(unique_keys([*fields.items(), ("hot_spots", register)]), register.decisions, reading=reading)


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
    if isinstance(document.get("combinations"), str) and "combinations" not in options:
        fields["combinations"] = _path_beside(path, document["combinations"], "combinations")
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


def with_combinations_read(source: SystemSource) -> SystemSource:
    """Only for a file on this machine, or a Python program. A request must never name a file."""
    path = source.fields.get("combinations")
    if not isinstance(path, str | PathLike):
        return source
    fields = source.fields | {"combinations": file_bytes(path, "combinations")}
    return replace(source, fields=fields, file_names={**source.file_names, "combinations": Path(path).name})


def _placed_combinations(error: InputError, lines: Sequence[CombinationLine]) -> InputError:
    def placed(problem: Problem) -> Problem:
        found = re.fullmatch(r"combinations\[(\d+)]\.?(.*)", problem.field)
        if not found or lines[int(found[1])].place.endswith("]"):
            return problem
        return replace(problem, field=f"{lines[int(found[1])].place}, {found[2]}".rstrip(", "))

    return type(error)(*map(placed, error.problems))


def _options_of(fields: Mapping[str, Any], plan: SystemPlan) -> dict[str, Any]:
    """Those that plan it again. The plans hold each collapse probability, so what they came from is not needed."""
    stated = {key: value for key, value in fields.items() if key in System.model_fields}
    system = System.parse(stated | {"hot_spots": [None], "combinations": None})
    left_out = {"hot_spots", "overload", "hazard_slope", "study"}
    left_out |= {name for name in _SAVED_IF_GIVEN if getattr(system, name) == System.model_fields[name].default}
    left_out |= set() if system.limits_the_sum else {"system_threshold"}
    options = system.model_dump(exclude=left_out, exclude_none=True)
    options["intact_collapse_probability"] = plan.intact_collapse_probability
    if plan.combinations:
        options["combinations"] = list(map(asdict, plan.combinations))
    if system.study:
        options["study"] = system.study.model_dump(exclude_unset=True, exclude={"inspection_years"})
    return options


def plan_source(
    database: Database | None, source: SystemSource, on_step: Callable[[], None], progress: Progress | None = None
) -> SystemPlan:
    generic = database.generic if database else None
    fields = dict(source.fields)
    name = ProgrammeOptions.parse({"structure": fields.pop("structure", None)}).structure
    table = fields.pop("combinations", None)
    lines = read_combinations(table, source.reading.get("encoding"), source.reading.get("decimal"))
    lines += fields["hot_spots"].combinations if isinstance(fields.get("hot_spots"), Register) else ()
    fields |= {"combinations": [line.fields for line in lines]} if lines else {}
    of_inputs = unread_notices(lines)
    # Only a file on this machine, or a Python program, can have put a model here. A request's text is refused.
    if isinstance(fields.get("collapse_model"), ResponseModel):
        model = fields.pop("collapse_model")
        fields, of_model = with_collapse_probabilities(fields, model, on_step)
        of_inputs += of_model
    register = fields.get("hot_spots")
    try:
        if isinstance(register, Register):
            plan, reading_notices = _plan_register(generic, fields, register, source.decisions, on_step, progress)
        else:
            decided = DecidedSystem(generic, fields, source.decisions, [])
            plan = decided.with_decisions(decided.plan(on_step, progress))
            register = Register(entries=[])
            reading_notices = []
    except InputError as error:
        raise _placed_combinations(error, lines) from None
    if of_inputs:
        notices = [*plan.notices, *of_inputs]
        plan = replace(plan, notices=notices, warnings=warnings_of(notices))
        reading_notices += of_inputs
    rows = [row for row, _ in plan.rows] or range(1, len(plan.plans) + 1)
    files = [
        *([source.file] if source.file else ()),
        *register.files,
        *(source.decisions.files if source.decisions else ()),
        *([InputFile.of("combinations", table)] if isinstance(table, bytes) else ()),
    ]
    record = record_of(name, files, _options_of(fields, plan), rows, reading_notices)
    names = {**source.file_names, **register.file_names}
    return replace(plan, record=record, file_names=names, source=Unsaved(database))


def _set_aside_members_across_groups(rows: Sequence[Filled], fields: Mapping[str, Any]) -> list[Notice]:
    """Where nothing builds on the members, their column may only describe the rows: it is no reason to refuse them."""
    groups: dict[str, set[str]] = {}
    for row in (row for row in rows if "member" in row.fields):
        groups.setdefault(name_key(row.fields["member"]), set()).add(name_key(row.fields.get("group")))
    is_built_on = fields.get("combinations") or any("bay" in each for each in (fields, *(row.fields for row in rows)))
    if is_built_on or all(len(each) == 1 for each in groups.values()):
        return []
    for row in rows:
        row.fields.pop("member", None)
    message = (
        "Some members lie in several groups, so the register's members are not used, and each hot spot is a member "
        "by itself. To use them, give each a name that one group alone has."
    )
    return [caution("column_not_read", message, field="member")]


def _plan_register(
    generic: GenericDatabase | None,
    fields: dict[str, Any],
    register: Register,
    decisions: Decisions | None,
    on_step: Callable[[], None],
    progress: Progress | None,
) -> tuple[SystemPlan, list[Notice]]:
    """The plan, and what was said of the files. Errors name the register's rows and cells."""
    check_count(len(register))
    filler = Filler(register, defaults_in(fields), generic.spec if generic else None)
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
    of_files = [*register.notices, *(() if register.is_resolved else _set_aside_members_across_groups(rows, fields))]
    decided = DecidedSystem(generic, fields | {"hot_spots": [row.fields for row in rows]}, decisions, rows)
    try:
        plan = decided.plan(on_step, progress)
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
    doubts = [notice for notice in of_files if notice.level == "danger"]
    notices = [*plan.notices, *of_files, *filler.notices()]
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
    return decided.with_decisions(plan), grouped([*of_files, *filler.notices(), *of_rows])


def plan_system(
    database: Database | None,
    system: TableSource | Mapping[str, Any] | None = None,
    /,
    *,
    progress: Progress | None = None,
    **fields: Any,
) -> SystemPlan:
    """Plan a whole structure to a threshold on its annual probability of collapse (Leira et al. 2019).

    Parameters
    ----------
    database : Database or None
        None where the system states its own model in `study`.
    system : mapping, path or bytes, optional
        The system's fields, or a TOML or JSON file of them, or a register of its hot spots, or a saved plan.
    progress : callable, optional
        Called with the name of a stage, the steps done and the steps in all.
    **fields
        These replace the system's. The main ones are `hot_spots`, each with the annual `collapse_probability` once
        it has failed; the annual `system_threshold` and `intact_collapse_probability`; the `correlation` between the
        hot spots' lives; and `cost_campaign` and `cost_collapse`, in the unit of the other costs. A hot spot's field
        fills in for the hot spots that lack it. `combinations` is a list, or a table's path or contents.
        docs/systems.md lists them all.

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
    elif system and not hasattr(system, "keys"):
        allowed = "a mapping, a path or a file's bytes; give a list or a register as hot_spots="
        raise InputError.of("system", "is not a system", type(system).__name__, allowed)
    else:
        fields = {**(system or {}), **fields}
        files = Files.of(b"", decisions=fields.pop("decisions", None))
        register = fields.get("hot_spots")
        decisions = read_decisions(files.decisions) or (register.decisions if isinstance(register, Register) else None)
        source = SystemSource(fields, decisions, file_names=files.names)
    if isinstance(model := source.fields.get("collapse_model"), str | PathLike | Mapping):
        source.fields["collapse_model"] = read_model(model)
    plan = plan_source(database, with_combinations_read(source), lambda: None, progress)
    return replace(plan, programme=system_programme(plan).summary)
