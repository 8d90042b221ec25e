"""A row's fatigue life, from whichever of a life, a factor and a damage it gives."""

from collections.abc import Iterator, Mapping
from typing import Any

from genrbi._core import calendar
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, info
from genrbi.grid.axes import REFERENCE_LIFE_YEARS
from genrbi.hot_spots.request import HotSpot, fdf_life
from genrbi.planning.terms.years import is_end_year

_SAME_LIFE = 0.02
_LONGEST_LIFE_YEARS = 1e15
_SERVICE_LIVES = ("service_life_years", "original_service_life_years")
_COMMISSIONING = {"commissioned_year", "commissioned_date"}
_OTHER_WAYS = frozenset(("fatigue_damage", "required_dff"))


def _service_lives(own: Mapping[str, Any], options: Mapping[str, Any]) -> HotSpot:
    """A hot spot that has only this row's service lives, validated."""
    lives = {name: value for name in _SERVICE_LIVES if (value := own.get(name, options.get(name))) is not None}
    if isinstance(lives.get("service_life_years"), str):
        dates = own if own.keys() & _COMMISSIONING else options
        lives |= {name: dates[name] for name in dates.keys() & _COMMISSIONING}
    return HotSpot.parse({"detail": "", "thickness_mm": 25, "fdf": 1} | lives)


def _life_from_damage(own: dict[str, Any], service: HotSpot, notices: list[Notice]) -> float:
    """Miner's rule: the life is over when the damage reaches 1."""
    damage = own.pop("fatigue_damage")
    period = own.pop("damage_period_years")
    if period is None:
        period = fdf_life(service)
        message = f"The damage is taken to accrue over {period} years."
        if "service_life_years" in own or service.original_service_life_years:
            notices.append(info("damage_period", message, field="fatigue_damage"))
        else:
            remedy = "If it is for another design life, give original_service_life_years."
            notices.append(caution("damage_period", f"{message} {remedy}", field="fatigue_damage"))
    return float(min(period / damage, _LONGEST_LIFE_YEARS) if damage else _LONGEST_LIFE_YEARS)


def _short_of_required(life: float, required: float, service: HotSpot) -> Iterator[Notice]:
    if life < required * service.service_life_years * (1 - 1e-9):
        message = (
            f"The fatigue life is short of the required DFF of {required:g} over {service.service_life_years} years."
        )
        yield caution("below_required_dff", message, field="required_dff")


def doubt_of_extension(own: Mapping[str, Any], options: Mapping[str, Any]) -> Iterator[Notice]:
    """An end year for a structure in service is seldom the life that its FDF or damage was calculated for."""
    if not is_end_year(options.get("service_life_years")):
        return
    is_relative = "fdf" in own or ("fatigue_damage" in own and own["damage_period_years"] is None)
    if not is_relative or own.keys() & _SERVICE_LIVES or "original_service_life_years" in options:
        return
    service = _service_lives(own, options)
    years = service.service_life_years
    is_in_service = "current_year" in {**options, **own} or (service.commissioned_year or 0) < calendar.this_year()
    if is_in_service and years > REFERENCE_LIFE_YEARS:
        message = (
            f"The FDF or damage is taken over all {years} years to the end year. If it was calculated for a shorter "
            "design life, the plan is too late. Give it in a Design life column, or as the original service life."
        )
        yield danger("service_life_in_doubt", message, field="original_service_life_years")


def settle_life(own: dict[str, Any], options: Mapping[str, Any]) -> list[Notice]:
    """Leave one of `fdf` and `fatigue_life_years` in a row's fields. Where it gives several, the shortest stands."""
    if _OTHER_WAYS.isdisjoint(own) and not ("fdf" in own and "fatigue_life_years" in own):
        return []
    service = _service_lives(own, options)
    notices: list[Notice] = []
    lives = {}
    if "fatigue_life_years" in own:
        lives["fatigue_life_years"] = own.pop("fatigue_life_years")
    if "fdf" in own:
        lives["fdf"] = own["fdf"] * fdf_life(service)
    if "fatigue_damage" in own:
        lives["fatigue_damage"] = _life_from_damage(own, service, notices)
    if not lives:
        fault = "is blank, and the DFF beside it is only the factor that is required"
        raise InputError.of("fatigue_life_years", fault, allowed="a calculated life or damage")
    shortest = min(lives, key=lives.__getitem__)
    if shortest != "fdf":
        own.pop("fdf", None)
        own["fatigue_life_years"] = lives[shortest]
    if max(lives.values()) > (1 + _SAME_LIFE) * lives[shortest]:
        message = f"{' and '.join(lives)} give different lives. The shortest is used, which is that of {shortest}."
        notices.append(caution("lives_disagree", message, field=shortest))
    if "required_dff" in own:
        notices += _short_of_required(lives[shortest], own.pop("required_dff"), service)
    return notices
