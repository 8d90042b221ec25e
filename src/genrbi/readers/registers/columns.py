"""What a register's columns mean, where their headers alone cannot say."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from genrbi._core.errors import InputError, echo
from genrbi._core.notices import Notice, caution, danger, info
from genrbi.physics.parameters import MODEL_PARAMETERS
from genrbi.programmes.register import Entry
from genrbi.readers.cells import Doubtful, HeaderScore
from genrbi.readers.header_rows import has_values
from genrbi.readers.headers import owners_field, word_key
from genrbi.readers.registers.own_words import OwnWords, key_of
from genrbi.readers.registers.unread import is_environment, is_method, is_number, mostly
from genrbi.readers.registers.words import environment_of, zone_of
from genrbi.readers.table import Table

_SAME = 0.05
_YEARS = re.compile(r"[\d\s,;.\[\]]+|none", re.IGNORECASE)
_WET_CODE = re.compile(r"sz|spl|uw|u/w|sub|subm|wet|sea|imm", re.IGNORECASE)


def check_one_table(table: Table, score: HeaderScore, role: str) -> None:
    """The header is the row that names most fields. Rows under a poorer one above it would pass for titles."""
    for above, below in itertools.pairwise(table.titles):
        if score(above.cells) and not has_values(above) and has_values(below):
            raise table.second_header(table.header, role)


def _is_headed_exactly(table: Table, name: str) -> bool:
    return name in table.columns and table.title(table.columns[name].index) == name


def settle_by_contents(table: Table, own_words: OwnWords, chosen: Mapping[str, str]) -> Iterator[Notice]:
    """A column headed Zone may hold deck areas, one headed Damage may hold dents, and Method may hold MPI."""

    def is_zone(text: str) -> bool:
        return is_environment(text) or key_of(text) in own_words.environments or bool(_WET_CODE.fullmatch(text))

    def is_calculated(text: str) -> bool:
        """A number, or what a program leaves in place of one."""
        return is_number(text.lstrip("≤= ")) or text.startswith(("#", "=", "**", "Err:")) or isinstance(text, Doubtful)

    def is_years(text: str) -> bool:
        return bool(_YEARS.fullmatch(text))

    tests = {"zone": is_zone, "fatigue_damage": is_calculated, "required_dff": is_number}
    # Headed in words, these may hold an owner's grades or notes, such as "High" or "every other survey".
    if_in_words = {"effort": is_calculated, "collapse_probability": is_calculated, "inspection_years": is_years}
    tests |= {name: test for name, test in if_in_words.items() if not _is_headed_exactly(table, name)}
    for name, test in tests.items():
        column = table.columns.get(name)
        if column is None or name in chosen or owners_field(table.title(column.index), own_words.headers):
            continue
        texts = table.distinct(column.index)
        # A zone or a damage that is passed over may leave a plan too late, so one cell is enough to keep the column.
        if not (mostly(test, texts) if name == "required_dff" else any(map(test, texts))):
            del table.columns[name]
    column = table.columns.get("mechanism")
    is_open = "allowance_mm" not in table.columns and "mechanism" not in chosen
    if column and is_open and "corrosion" not in map(str.lower, table.distinct(column.index)):
        del table.columns["mechanism"]
    column = table.columns.get("method")
    if column and "ndt" not in table.columns and mostly(is_method, table.distinct(column.index)):
        table.columns["ndt"] = table.columns.pop("method")
        message = f"The register's {table.named(column.index)} is read as ndt, because its cells name methods."
        yield info("column_by_contents", message, field="ndt")


def with_header_remarks(table: Table, entries: list[Entry], notices: list[Notice]) -> list[Entry]:
    """A header such as "S-N curve (seawater with CP)" states the environment of every row."""
    for name, column in table.columns.items():
        if not column.remark:
            continue
        start = f"The header of the register's {table.named(column.index)}"
        environment = environment_of(column.remark)
        zone = zone_of(column.remark)
        if name == "detail" and (environment or zone):
            stated = {"implied_environment": environment} if environment else {"zone": zone}
            entries = [replace(entry, fields=stated | entry.fields) for entry in entries]
            message = f"{start} is taken to give the environment, {environment or zone}, where a row gives none."
            notices.append(info("environment_from_header", message, field="environment"))
        elif name == "detail" or is_environment(column.remark) or is_method(column.remark):
            notices.append(
                caution("text_not_read", f"{start} has {echo(column.remark)!r} in brackets, which is not read.")
            )
    return entries


def _service_life_notices(table: Table, entries: Sequence[Entry]) -> Iterator[Notice]:
    """Analysis programs print the calculated life under SERVICE LIFE."""
    column = table.columns.get("service_life_years")
    if column is None or "fatigue_life_years" in table.columns or "fdf" in table.columns:
        return
    header = table.title(column.index)
    if not word_key(header).startswith("servicelife") or header == "service_life_years":
        return
    rows = [entry.fields for entry in entries if "service_life_years" in entry.fields]
    varies = len({row["service_life_years"] for row in rows}) > 1
    products = [row["service_life_years"] * row["fatigue_damage"] for row in rows if row.get("fatigue_damage")]
    remedy = f"set columns to fatigue_life_years={header}"
    if varies and len(products) > 1 and max(products) < (1 + _SAME) * min(products):
        fault = f"the {table.named(column.index)} falls as the damage rises, so it holds the calculated life"
        raise InputError.of("service_life_years", fault, allowed=f"the design life; to plan from this column, {remedy}")
    message = f"The register's {table.named(column.index)} is read as the design life. "
    message += f"If it is the calculated life, {remedy}."
    level = danger if varies else caution
    yield level("service_life_in_doubt", message, field="service_life_years")


def _cost_unit(table: Table) -> Iterator[Notice]:
    units = {name: column.unit for name, column in table.columns.items() if name.startswith("cost_")}
    if len(set(units.values())) > 1:
        stated = ", ".join(f"{name} in {unit or 'no unit'}" for name, unit in units.items())
        raise InputError.of(next(iter(units)), f"the cost columns differ: {stated}", allowed="one unit for all costs")
    if any(units.values()):
        unit = echo(next(iter(units.values())))
        yield caution("cost_unit", f"Costs are in {unit}, as the headers say. Any given as options must be too.")


def _blanks(table: Table, entries: Sequence[Entry]) -> Iterator[Notice]:
    """A gap in a column that is otherwise filled in is more often an oversight than a wish for the default."""
    for name in ("service_life_years", "environment", "zone", "ndt", "stress_cov", "threshold", *MODEL_PARAMETERS):
        if name not in table.columns:
            continue
        ways: tuple[str, ...] = (
            ("environment", "implied_environment", "zone") if name in ("environment", "zone") else (name,)
        )
        if name in ("environment", "zone", "ndt", "stress_cov", *MODEL_PARAMETERS):
            ways += ("allowance_mm",)  # A corrosion row has no use for these.
        rows = [entry.row for entry in entries if entry.fields.keys().isdisjoint(ways) and not entry.problems]
        if 0 < len(rows) < len(entries):
            message = (
                f"{name} is blank in {len(rows)} of the rows, first in row {rows[0]}: the option or default applies."
            )
            yield caution("blank_cells", message, field=name)


def _no_damage(table: Table, entries: Sequence[Entry]) -> Iterator[Notice]:
    """Saved as text, the formulas of a workbook that was never calculated are plain zeros."""
    damages = [entry.fields["fatigue_damage"] for entry in entries if "fatigue_damage" in entry.fields]
    others = {"fdf", "fatigue_life_years"}
    if len(damages) > 1 and not any(damages) and others.isdisjoint(table.columns):
        message = (
            f"Every damage in the register's {table.named(table.columns['fatigue_damage'].index)} is exactly 0, as in "
            "a workbook that was never calculated. Recalculate it, or give the damages with more digits."
        )
        yield danger("damage_all_zero", message, field="fatigue_damage")


def column_doubts(table: Table, entries: Sequence[Entry], chosen: Mapping[str, str]) -> Iterator[Notice]:
    yield from _cost_unit(table)
    if "service_life_years" not in chosen:
        yield from _service_life_notices(table, entries)
    yield from _blanks(table, entries)
    yield from _no_damage(table, entries)
    yield from worse_side_notices(table, "register")


def worse_side_notices(table: Table, role: str) -> Iterator[Notice]:
    for name, column in table.columns.items():
        if column.other_sides:
            sides = " and ".join(table.named(each.index) for each in (column, *column.other_sides))
            yield caution("worse_side", f"The {role} gives {name} in {sides}. The worst is used.", field=name)


def settle_dff(table: Table, entries: list[Entry], notices: list[Notice]) -> None:
    """Beside a life or a damage, a DFF is the factor that is required. Alone, it is taken as the one achieved."""
    if "dff" not in table.columns:
        return
    lives = {"fdf", "fatigue_life_years", "fatigue_damage"}
    is_required = any("dff" in entry.fields and not lives.isdisjoint(entry.fields) for entry in entries)
    named = table.named(table.columns["dff"].index)
    if is_required:
        notices.append(
            info(
                "dff_required", f"The register's {named} is the required factor. Plans are from the life.", field="dff"
            )
        )
    else:
        message = (
            f"The register's {named} is read as calculated life over service life. If it is the factor that the "
            "design had to reach, give the calculated life or damage too."
        )
        notices.append(caution("dff_alone", message, field="fdf"))
    field = "required_dff" if is_required else "fdf"
    for entry in entries:
        if "dff" in entry.fields:
            entry.fields.setdefault(field, entry.fields.pop("dff"))
    if field not in table.columns:
        table.columns[field] = table.columns.pop("dff")
