"""From a register's row to a hot spot's fields, with a record of every option, default and word that took part."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from genrbi._core.account import Account, DefaultAccount, OverriddenOption, WordAccount
from genrbi._core.errors import InputError, Problem, echo
from genrbi._core.notices import Notice, caution, info
from genrbi.corrosion.mechanism import ONLY_CORROSION, is_corrosion
from genrbi.corrosion.request import CorrodingPlate
from genrbi.grid.spec import Spec
from genrbi.hot_spots.request import HotSpot, is_relative_to_the_life, with_defaults, with_longer_life
from genrbi.physics.parameters import MODEL_PARAMETERS
from genrbi.planning.terms.years import is_end_year, life_in_years
from genrbi.programmes.exposure import MethodResolver, settle_detail, settle_environment
from genrbi.programmes.lives import doubt_of_extension, settle_life
from genrbi.programmes.mechanisms import (
    PLATE_FIELDS,
    Request,
    request_of,
    settle_corrosion_row,
    settle_fatigue_row,
)
from genrbi.programmes.register import Entry, Register

_REQUIRED = (("detail",), ("thickness_mm",), ("fdf", "fatigue_life_years", "fatigue_damage"))
_MOVES_A_PLAN = ("service_life_years", "environment", "stress_cov", "ndt", "threshold", *MODEL_PARAMETERS)
"""A model parameter has a default to count only where it is an axis of the database."""
_DATES = ("commissioned_year", "commissioned_date")
_SAME_THING = {
    "fdf": ("fdf", "fatigue_life_years"),
    "fatigue_life_years": ("fdf", "fatigue_life_years"),
    "threshold": ("threshold", "target_reliability_index"),
    "target_reliability_index": ("threshold", "target_reliability_index"),
    "campaign_years": ("campaign_years", "campaign_interval_years"),
    "campaign_interval_years": ("campaign_years", "campaign_interval_years"),
    "commissioned_year": ("commissioned_year", "commissioned_date"),
}


class Filled(NamedTuple):
    """A row's own fields as a hot spot takes them, what to say of them, and where each past inspection stands.

    `log` has its rows of the log as they were written, each with its credit.
    """

    fields: dict[str, Any]
    notices: list[Notice]
    log_rows: Sequence[str]
    log: Sequence[Mapping[str, Any]] = ()


def check_options(options: Mapping[str, Any]) -> None:
    """A wrong option is one error, not one for every row."""
    is_corrosion({}, options)
    for name, value in options.items():
        if name == "mechanism":
            continue
        try:
            (CorrodingPlate if name in ONLY_CORROSION else HotSpot).parse({name: value})
        except InputError as error:
            if own := [problem for problem in error.problems if problem.message != "is required"]:
                raise InputError(*own) from None


def check_columns(register: Register, options: Mapping[str, Any]) -> None:
    """A missing column is one error too."""
    has_mechanisms = "mechanism" in register.column_letters or is_corrosion({}, options)
    for names in () if register.is_resolved or has_mechanisms else _REQUIRED:
        if not any(name in register.column_letters or name in options for name in names):
            unread = ", ".join(repr(echo(name)) for name in register.extra_columns[:20])
            hint = f". These are not read: {unread}; name the right one in columns or in words" if unread else ""
            allowed = f"a column named {' or '.join(names)}, or an option{hint}"
            raise InputError.of(names[0], "has no column in the register", allowed=allowed)


def placed(problem: Problem, row: int, log_rows: Sequence[str], column_letters: Mapping[str, str]) -> Problem:
    """Say where in the file a field that was refused came from."""
    if log_rows and (past := re.match(r"history\[(\d+)]", problem.field)):
        return replace(problem, message=f"{log_rows[int(past[1])]}: {problem.message}")
    letter = column_letters.get(problem.field)
    if letter is None and problem.field in ("fdf", "fatigue_life_years"):
        letter = column_letters.get("fatigue_damage")
    if letter is None or problem.message.startswith("cell "):
        return problem
    return replace(problem, message=f"cell {letter}{row}: {problem.message}")


def _plain(value: object) -> object:
    """An option as the account shows it, whether it came as a number or as text."""
    try:
        number = float(str(value))
    except ValueError:
        return echo(value)
    return echo(int(number) if number.is_integer() else number)


def _is_same(option: object, cell: object) -> bool:
    return str(_plain(option)).strip().lower() == str(_plain(cell)).strip().lower()


class Filler:
    """Fills in the rows of one register. Afterwards `account` and `notices` say what the options and defaults did."""

    def __init__(self, register: Register, options: Mapping[str, Any], spec: Spec | None) -> None:
        self._register = register
        self._options = dict(sorted(options.items()))
        self._details = {name.lower() for name in spec.details} if spec else set()
        self._methods = MethodResolver(spec.ndt if spec else (), register.log_has_visual)
        self._zones = Counter[tuple[str, str]]()
        self._from_option = Counter[str]()
        self._overridden = Counter[str]()
        self._defaults = Counter[tuple[str, Any]]()
        self._extended = 0

    def fill(self, entry: Entry) -> Filled:
        if entry.problems:
            raise InputError(*entry.problems)
        own = dict(entry.fields)
        notices = list(entry.notices)
        if self._register.is_resolved:
            # A programme that is fed back states every field, so an option is there to change one.
            taken = PLATE_FIELDS if is_corrosion(own, {}) else self._options.keys() - ONLY_CORROSION
            options = {name: value for name, value in self._options.items() if name in taken}
            dates = {name: options[name] for name in options.keys() & _DATES}
            own = with_longer_life(with_defaults(dates, own), options.get("service_life_years"))
            return Filled(with_defaults(options, own), notices, (), entry.log)
        own = self._to_the_end_year(own)
        if is_corrosion(own, self._options):
            log_rows = settle_corrosion_row(own, entry.log_rows, notices)
            self._count_options(own)
            return Filled(own, notices, log_rows, self._log(entry, own, log_rows, None))
        notices += settle_fatigue_row(own)
        notices += doubt_of_extension(own, self._options)
        notices += settle_life(own, self._options)
        notices += settle_detail(own, self._details)
        zone = own.get("zone") if "environment" not in own and "implied_environment" not in own else None
        above_water = settle_environment(own, self._options, notices)
        if zone:
            self._zones[
                zone, " and ".join(own[name] for name in ("environment", "other_environment") if name in own)
            ] += 1
        log_rows = self._methods.resolve(own, entry.log_rows, above_water, notices)
        self._count_options(own)
        return Filled(own, notices, log_rows, self._log(entry, own, log_rows, above_water))

    def _log(
        self, entry: Entry, own: Mapping[str, Any], log_rows: Sequence[str], above_water: bool | None
    ) -> list[dict[str, Any]]:
        """A result that is withheld for a doubt says what it would count as, so that a decision can credit it."""
        if not entry.log:
            return []
        history = dict(zip(log_rows, own.get("history") or (), strict=False))
        log = []
        for written in entry.log:
            row = dict(written)
            past = history.get(row.pop("place"))
            row["credited"] = past is not None
            if (withheld := row.pop("withheld", None)) is not None:
                past = None if is_corrosion(own, self._options) else self._methods.past(own, withheld, above_water, [])
                row |= {"outcome": past["outcome"]} if past else {}
                row["withheld_for"] = row["withheld_for"] if past else None
            row["ndt"] = past and past.get("ndt")
            log.append({name: value for name, value in row.items() if value is not None})
        return log

    def _to_the_end_year(self, own: dict[str, Any]) -> dict[str, Any]:
        """An end year is for the whole structure, so it overrides a row's shorter design life."""
        life = self._options.get("service_life_years")
        if "service_life_years" not in own or not is_end_year(life):
            return own
        stated = with_defaults(own, {name: self._options[name] for name in self._options.keys() & {*_DATES, "fdf"}})
        design_life = life_in_years(own["service_life_years"], stated)
        to_the_end = life_in_years(life, stated)
        if design_life is None or to_the_end is None or design_life > to_the_end:
            return own
        self._extended += design_life < to_the_end
        del own["service_life_years"]
        if is_relative_to_the_life(stated) and "original_service_life_years" not in self._options:
            own.setdefault("original_service_life_years", design_life)
        return own

    def hot_spot(self, filled: Filled) -> Request:
        return request_of(filled.fields, self._options)

    def _count_options(self, own: Mapping[str, Any]) -> None:
        for name, value in self._options.items():
            if own.keys().isdisjoint(_SAME_THING.get(name, (name,))):
                self._from_option[name] += 1
            elif not _is_same(value, own.get(name, str(own.get("commissioned_date"))[:4])):
                self._overridden[name] += 1

    def count_defaults(self, filled: Filled, echoed: Mapping[str, Any]) -> None:
        """`echoed` is the hot spot as it was planned, with every default in place."""
        for name in () if self._register.is_resolved else _MOVES_A_PLAN:
            if name not in filled.fields and name not in self._options and echoed.get(name) is not None:
                self._defaults[name, echoed[name]] += 1

    def _words(self, role: str) -> Iterator[WordAccount]:
        yield from self._methods.words(role)
        if role == "register":
            yield from (
                WordAccount("environment", f"{zone} zone", taken, n) for (zone, taken), n in self._zones.items()
            )

    def account(self) -> Account | None:
        if self._register.is_resolved:
            return self._register.earlier_account
        tables = list(self._register.tables)
        for place, table in enumerate(tables[:2]):
            tables[place] = replace(table, words=[*table.words, *self._words(table.role)])
        options = {name: _plain(value) for name, value in self._options.items()}
        defaults = [DefaultAccount(name, options[name], "option", rows) for name, rows in self._from_option.items()]
        defaults += (DefaultAccount(name, value, "default", rows) for (name, value), rows in self._defaults.items())
        return Account(
            files=tables,
            sheets_not_read=list(self._register.sheets_not_read),
            defaults=defaults,
            options_overridden=[OverriddenOption(name, options[name], rows) for name, rows in self._overridden.items()],
        )

    def notices(self) -> Iterator[Notice]:
        if self._extended:
            message = (
                f"The register's design life ends sooner than the option asks in {self._extended:,} of the rows, which "
                f"are planned {echo(self._options['service_life_years'])}. An FDF or a damage still refers to the "
                "design life."
            )
            yield info("life_extended", message, field="service_life_years")
        for name, rows in self._overridden.items():
            message = f"The option {name}={_plain(self._options[name])} loses to a column in {rows:,} of the rows."
            yield caution("option_overridden", message, field=name)
        for (name, value), rows in self._defaults.items():
            yield info(
                "default_used", f"{name} is not given in {rows:,} of the rows, and is taken as {value}.", field=name
            )
