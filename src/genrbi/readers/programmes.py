"""The Python API for registers: each function takes what the command line takes."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

import orjson

from genrbi._core.errors import InputError
from genrbi.database import Database, HotSpotLike
from genrbi.programmes.checking import RegisterCheck, check_with_options
from genrbi.programmes.programme import Programme, plan_with_options
from genrbi.programmes.register import ListFile, Register
from genrbi.programmes.sensitivity import RegisterSensitivity, sensitivity_of_programme
from genrbi.readers.files import TableSource, is_json
from genrbi.readers.hot_spots import is_programme, read_hot_spots, reading_options
from genrbi.readers.registers.decisions import read_decisions
from genrbi.readers.registers.own_words import WordsSource
from genrbi.readers.registers.register import register_of
from genrbi.readers.registers.words import VOCABULARY
from genrbi.readers.sources import DecisionsSource, Files, LogSource, companions_in

_HotSpots = Register | Iterable[HotSpotLike]
_Source = _HotSpots | TableSource | Mapping[str, Any]


def _read(source: TableSource, companions: Mapping[str, Any], options: dict[str, Any]) -> Register | list[Any]:
    """`options` are those of reading a register."""
    files = Files.of(source, **companions)
    if not is_json(files.content):
        return register_of(files, options, VOCABULARY)
    if unusable := [name for name, value in options.items() if value is not None]:
        raise InputError.of(
            unusable[0], "goes with a register", allowed="leaving it out, since JSON holds its own history"
        )
    return read_hot_spots(files, {})


def _with_decisions(hot_spots: _HotSpots, source: DecisionsSource) -> _HotSpots:
    files = Files.of(b"", decisions=source)
    decisions = read_decisions(files.decisions)
    if isinstance(hot_spots, Register):
        return replace(hot_spots, file_names={**hot_spots.file_names, **files.names}).with_decisions(decisions)
    return ListFile(hot_spots, (), files.names, decisions)


def _with_options(source: _Source, options: dict[str, Any]) -> tuple[_HotSpots, dict[str, Any]]:
    """The hot spots, and the options of planning them. A saved programme's own fill in for those not given."""
    if isinstance(source, Mapping):
        if not is_programme(source):
            raise InputError.of("hot_spots", "is one mapping", allowed="a list of hot spots, or a programme's JSON")
        source = orjson.dumps(source)
    if isinstance(source, str | bytes | PathLike):
        source = _read(source, companions_in(options), reading_options(options))
    elif (decisions := options.pop("decisions", None)) is not None:
        source = _with_decisions(source, decisions)
    return source, {**source.saved_options, **options} if isinstance(source, Register) else options


def read_register(
    source: TableSource,
    *,
    log: LogSource | None = None,
    words: WordsSource | None = None,
    decisions: DecisionsSource | None = None,
    **options: Any,
) -> Register:
    """Read a register of hot spots, and account for everything in it.

    Parameters
    ----------
    source : path or bytes
        CSV or TSV text; an xlsx, ods or xls workbook; or a programme that was saved as JSON, with its options.
    log : path, bytes or list of them, optional
        Inspection logs, and filled work packs. Logs on other sheets of the register's workbook are read in any case.
    words : path, bytes or mapping, optional
        The owner's own headers and words, as TOML or JSON.
    decisions : path, bytes or list of mapping, optional
        An engineer's recorded decisions. A sheet named Decisions is read in any case.
    **options
        `sheet`, `log_sheet`, `encoding`, `decimal` and `columns`, for what a file cannot say about itself.

    Returns
    -------
    Register
        A bad row is kept, and is reported when the register is planned.

    Raises
    ------
    InputError
        If a file cannot be read.

    Examples
    --------
    >>> len(read_register(b"Hot spot,S-N curve,t (mm),Fatigue damage\\nA,F,25,0.33\\nB,T,40,0.1\\n"))
    2
    """
    hot_spots = _read(source, {"log": log, "words": words, "decisions": decisions}, options)
    if not isinstance(hot_spots, Register):
        raise InputError.of("register", "is a JSON list, and no register", allowed="giving it to plan_programme")
    return hot_spots


def plan_programme(
    database: Database,
    hot_spots: _Source,
    /,
    *,
    progress: Callable[[str, int, int], None] | None = None,
    **options: Any,
) -> Programme:
    """Plan a register or a list of hot spots. A row that is refused loses no other.

    Each hot spot is planned by itself, as by `Database.plan` (Straub and Faber 2004), unless campaigns have a cost.

    Parameters
    ----------
    database : Database
    hot_spots : Register, iterable, path, bytes or mapping
        From `read_register`; a list of hot spots; any file that `genrbi plan` takes; or a programme's JSON.
    progress : callable, optional
        Called with the name of the stage, the rows done and the number of rows.
    **options
        `baseline_interval_years` (5) is the fixed interval, in whole years, that the saving is measured against.
        With `cost_campaign` or `cost_access`, the campaign years are chosen. `campaign_capacity` limits the `effort`
        in a year, and `max_campaigns` the years with any. `decisions` are as for `read_register`, and a file takes
        its other options too. `structure` names it in the report. Any other is a hot spot's field, and fills in for
        the rows that lack it.

    Returns
    -------
    Programme

    Raises
    ------
    InputError
        For an option that is refused, or a required column that neither the register nor an option gives.

    Examples
    --------
    >>> import genrbi
    >>> register = genrbi.read_register(b"id,detail,fdf\\nA,F,3\\nB,T,6\\n")
    >>> programme = plan_programme(database, register, thickness_mm=25, baseline_interval_years=4)
    >>> programme.summary["fixed_interval"]["inspections"]  # Both, in years 4, 8, 12 and 16.
    8
    """
    return plan_with_options(database, *_with_options(hot_spots, options), progress)


def register_sensitivity(
    database: Database,
    hot_spots: _Source,
    /,
    *,
    progress: Callable[[str, int, int], None] | None = None,
    **options: Any,
) -> RegisterSensitivity:
    """Plan a register, and judge each weld's plan under other crack models and other inputs.

    Parameters
    ----------
    database, hot_spots, progress, **options
        As for `plan_programme`.

    Returns
    -------
    RegisterSensitivity

    Examples
    --------
    >>> answer = register_sensitivity(database, b"id,detail,t,fdf\\nA,F,25,3\\n")
    >>> answer.other_models["robust"]["inspections"] > answer.other_models["inspections"]
    True
    """
    return sensitivity_of_programme(database, plan_programme(database, hot_spots, **options), progress)


def check_register(database: Database, hot_spots: _Source, /, **options: Any) -> RegisterCheck:
    """Say how a register would be read, without planning it.

    Parameters
    ----------
    database : Database
        It decides which details, methods and ranges are allowed.
    hot_spots
        As for `plan_programme`.
    **options
        Fields of a hot spot, which fill in for the rows that lack them.

    Returns
    -------
    RegisterCheck

    Examples
    --------
    >>> import genrbi
    >>> check = check_register(database, genrbi.read_register(b"id,detail,t,DFF\\nA,F,25,3\\n"))
    >>> [notice.code for notice in check.notices if notice.level == "caution"]
    ['dff_alone']
    """
    return check_with_options(database, *_with_options(hot_spots, options), lambda: None)
