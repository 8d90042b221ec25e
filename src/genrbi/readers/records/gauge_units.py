"""Which unit a gauge's column is in, from what the file states and what the user says."""

import math
import re

from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger
from genrbi.readers.records.columns import Channel
from genrbi.readers.records.options import ALL_STRAINS, UNIT_NAMES, RecordOptions
from genrbi.readers.records.values import FOREIGN_UNITS
from genrbi.readers.units import STRAIN, STRESS, Units, unit_key

_SPELT = {"mpa": "MPa", "kpa": "kPa", "gpa": "GPa", "pa": "Pa", "%": "% strain", "strain": "plain strain (m/m)"}
_ELECTRICAL = ("volt", "volts", "voltage", "mv", "mv/v")
_STATED_IN_TITLE = re.compile(r"\bunits?\s*[:= ]\s*[(\[]?([^\s,;)\]]+)", re.IGNORECASE)
_ALLOWED = f"{UNIT_NAMES}; as unit, or in the header, as in G1 (kPa)"


def stress_units(options: RecordOptions) -> Units:
    """The factor from each unit of stress or strain to MPa."""
    return {**STRESS, **{unit: strain * options.youngs_modulus_mpa for unit, strain in ALL_STRAINS.items()}}


def unit_in_words(unit: str, options: RecordOptions) -> str:
    spelt = _SPELT.get(unit or "mpa") or unit.replace("kn/", "kN/").replace("mn/", "MN/")
    if unit in ALL_STRAINS:
        return f"{spelt}, with a Young's modulus of {options.youngs_modulus_mpa:g} MPa"
    return re.sub("^n/", "N/", spelt)


def _hinted_units(channel: Channel, titles: str) -> set[str]:
    """Words in the header and the titles which suggest that the column is not in MPa."""
    words = {unit_key(word) for word in re.findall(r"[\w/^]+", f"{channel.header} {titles}".replace("_", " "))}
    hints = {word for word in words if "strain" in word or word in (*STRAIN, *_ELECTRICAL) or STRESS.get(word, 1) != 1}
    return hints | ({unit_key(unit) for unit in _STATED_IN_TITLE.findall(titles)} & FOREIGN_UNITS)


def _stated_unit(channel: Channel, options: RecordOptions) -> str:
    units = stress_units(options)
    is_percent_of_other = channel.unit == "%" and options.unit != "%" and "strain" not in channel.name.lower()
    if channel.unit not in units or is_percent_of_other:
        raise InputError.of("unit", f"of column {channel.name!r} cannot be converted", channel.unit, UNIT_NAMES)
    # People write "strain" over microstrain too, so the option may say which strain it is.
    if channel.unit == "strain" and options.unit in ALL_STRAINS:
        return options.unit or ""
    if options.unit and units[channel.unit] != units[options.unit]:
        fault = f"differs from that of column {channel.name!r}, which is {channel.unit}"
        raise InputError.of("unit", fault, options.unit, "the column's own, or none")
    return channel.unit


def _may_be_larger(word: str, unit: str, units: Units) -> bool:
    """Whether a word of the file is a unit that could give larger stresses than `unit` does."""
    if word == "strain":
        return False  # It is in the title of most gauges' records.
    is_unit = word in units or word in FOREIGN_UNITS or "/" in word
    return is_unit and units.get(word, math.inf) > units[unit]


def stress_unit(channel: Channel, titles: str, options: RecordOptions) -> tuple[str, list[Notice]]:
    """The unit of a column, or "" where nothing states or hints at one; and what is doubtful about it."""
    # On a gauge, µS is some loggers' spelling of microstrain, and not a time.
    label = channel.unit if channel.unit in ("us", "µs") else channel.label
    if channel.unit and channel.unit != label:
        return _stated_unit(channel, options), []
    hints = _hinted_units(channel, titles)
    if options.unit is None:
        if label:
            fault = f"is required: {label!r} in column {channel.name!r} is no known unit, and cannot be converted"
            raise InputError.of("unit", fault, allowed=_ALLOWED)
        if hints:
            fault = f"is required: the file mentions {min(hints)}, and column {channel.name!r} states no unit"
            raise InputError.of("unit", fault, allowed=_ALLOWED)
        return "", []
    units = stress_units(options)
    is_strain = options.unit in ALL_STRAINS
    agreeing = {hint for hint in hints if units.get(hint) == units[options.unit] or (hint == "strain" and is_strain)}
    others = [label] if label else sorted(hint for hint in hints - agreeing if hint in units or hint in FOREIGN_UNITS)
    if not others or (agreeing - {"strain"} and not label):
        return options.unit, []
    larger = [other for other in others if _may_be_larger(other, options.unit, units)]
    message = (
        f"Column {channel.name!r} is read in {unit_in_words(options.unit, options)}, as unit says, although the file "
        f"has {(larger or others)[0]!r}. Check that this is not the column's unit."
    )
    notice = danger if larger else caution
    return options.unit, [notice("unit_in_doubt", message, field="unit")]
