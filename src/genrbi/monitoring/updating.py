"""From counted cycles to a hot spot's new fatigue life and stress CoV."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field

from genrbi._core.calendar import year_name
from genrbi._core.errors import InputError
from genrbi._core.notices import Notice, caution, danger, info
from genrbi._core.validation import NOT_BOOLEAN, Input, Number
from genrbi.grid.model import sn_model
from genrbi.grid.spec import Spec
from genrbi.hot_spots.request import fdf_life
from genrbi.hot_spots.resolving import ResolvedHotSpot
from genrbi.inspection.timeline import year_of_service
from genrbi.monitoring.cycles import Cycles
from genrbi.monitoring.posterior import Posterior, update_loading
from genrbi.physics.sn_curves import SN_CLASSES, design_curve, thickness_factor
from genrbi.physics.sn_reliability import SNModel
from genrbi.planning.terms.strategy import LoadChange

_DAYS_A_YEAR = 365.25
_WELDED = SN_CLASSES[2:]
_SHORTEST_LIFE_YEARS = 0.1
_LONGEST_LIFE_YEARS = 1e15
_SMALLEST_RANGE_MPA = 1e-6
_SN_SLOPE = 3.0
_IDLE = 1e-3
POOR_SENSING = 0.1


class UpdateOptions(Input):
    sn_class: str | None = Field(
        None,
        description=f"the S-N class of the fatigue calculation, where only a detail is named: {', '.join(_WELDED)}",
    )
    cov_floor: Number = Field(0.1, ge=0, le=1, description="the stress CoV that gauges cannot remove, 0 to 1")
    record_year: Annotated[int | None, NOT_BOOLEAN] = Field(
        None,
        ge=0,
        le=2400,
        description="with load_changes: the year of service or calendar year that the record ends in; now if not given",
    )


@dataclass(frozen=True)
class Estimates:
    """One quantity as designed, as the record alone has it, and as updated."""

    prior: float
    measured: float
    posterior: float


@dataclass(frozen=True, kw_only=True)
class MonitoringUpdate:
    """Scales are real stresses, before the thickness effect. The measured damage is the record's Miner sum."""

    fdf: float
    fatigue_life_years: float
    stress_cov: float
    record_days: float
    weibull_scale_mpa: Estimates
    cycles_per_year: Estimates
    damage_per_year: Estimates
    weibull_shape: float
    record_weight: float
    stress_cov_parts: dict[str, float]
    bias_factor: float
    sn_class: str | None
    thickness_factor: float


def _sn_class(spec: Spec, resolved: ResolvedHotSpot, given: str | None, notices: list[Notice]) -> str | None:
    """An FDF means the same under every class of a detail, but a measured stress does not."""
    name = resolved.request.detail.strip()
    named = None if name.lower() in spec.details else name.upper()
    chosen = given.strip().upper() if given else named
    if chosen and chosen not in _WELDED:
        raise InputError.of("sn_class", "is not a welded S-N class", given, ", ".join(_WELDED))
    if named and chosen != named:
        raise InputError.of("sn_class", "differs from the class given as the detail", given, f"{named}, or none")
    if chosen:
        return chosen
    default = spec.details[resolved.point.detail].sn_class
    used = f"class {default}" if default else "its own S-N curve, with no thickness effect"
    message = (
        f"The measured stresses at this {resolved.point.detail} are judged by {used}. If the fatigue calculation used "
        "another class, set sn_class."
    )
    notices.append(caution("sn_class_assumed", message))
    return default


def _record_years(cycles: Cycles) -> float:
    if not cycles.counts[cycles.ranges_mpa > _SMALLEST_RANGE_MPA].any():
        raise InputError.of("record", "holds no stress cycles", allowed="a record from a working gauge")
    if not cycles.duration_s:
        allowed = "a sampling rate, or a record with a time column; for counted cycles, duration_s"
        raise InputError.of("sampling_rate_hz", "is required, because the record's duration is unknown", None, allowed)
    return cycles.duration_s / (86400 * _DAYS_A_YEAR)


def _load_after(changes: Mapping[int, LoadChange], year: int) -> tuple[float, float]:
    """The factors on the stress and on the cycles from the end of a year."""
    stress = cycles = 1.0
    for change in (change for start, change in changes.items() if start <= year):
        stress = stress if change.stress_factor is None else change.stress_factor
        cycles = cycles if change.cycles_factor is None else change.cycles_factor
    return stress, cycles


def _load_in_record(
    resolved: ResolvedHotSpot, record_years: float, options: UpdateOptions, notices: list[Notice]
) -> tuple[float, float]:
    """The factors on stress and cycles that a record already holds, from the load changes before it.

    Where it may have been made under several loads it is put down to the lightest, which gives the shortest life.
    """
    changes = resolved.load_changes
    settings = resolved.settings
    if not changes:
        return 1.0, 1.0
    is_now_known = settings.timeline is not None and settings.timeline.knows_current_year
    if options.record_year is not None:
        end = year_of_service(options.record_year, resolved.request, "record_year")
    else:
        end = settings.current_year if is_now_known else settings.service_life_years
    is_dated = options.record_year is not None or is_now_known
    start = max(end - max(round(record_years), 1), 0) if is_dated else 0
    loads = [_load_after(changes, year) for year in range(start, max(end, 1))]
    stress, cycles = min(loads, key=lambda load: load[0] ** _SN_SLOPE * load[1])
    if cycles < _IDLE:
        raise InputError.of("record_year", "falls where load_changes has no cycles", allowed="a year under load")
    if (stress, cycles) != (1, 1):
        made = f"in {year_name(end, settings.commissioned_year)}" if is_dated else "under the lightest load"
        message = (
            f"The record is taken as made {made}, so it already holds {stress:g} times the original stress and "
            f"{cycles:g} times its cycles. The new fatigue life is that of the original load."
        )
        level = caution if options.record_year is None else info
        advice = " If it was made at another time, give record_year." * (options.record_year is None)
        notices.append(level("record_holds_load_change", message + advice, field="load_changes"))
    return stress, cycles


def _doubts(model: SNModel, posterior: Posterior, cycles: Cycles, days: float) -> list[Notice]:
    record = posterior.record_damage_per_year
    notices = []
    against_design = record * model.fatigue_life_years
    if against_design > 1 and record > 1.5 * posterior.mean.damage_per_year(model):
        message = (
            f"THE NEW PLAN MAY BE TOO LATE. The record does damage {against_design:.3g} times as fast as the design "
            "assumed, but is too short, against the design's stress CoV, to move the estimate that far. If it is "
            f"typical, the fatigue life is {1 / record:.3g} years: plan for that life until more is measured."
        )
        notices.append(danger("record_outruns_update", message))
    if against_design < 0.01:
        message = (
            "The record does less than a hundredth of the design's damage for its length. Check its unit, its times "
            "and the gauge, and that it includes the stress concentration that the fatigue calculation did."
        )
        notices.append(caution("damage_very_low", message))
    if days < 365:
        message = (
            f"The record covers {days:.3g} days. Less than a year does not stand for the long-term climate, so it "
            f"has a weight of {posterior.weight:.1%} against the design."
        )
        notices.append(caution("record_short", message))
    if (fit := posterior.measured.damage_per_year(model) / record) > 2 and posterior.weight > 0.1:
        message = (
            f"The ranges are not Weibull of shape {model.weibull_shape:g}: the fit does {fit:.3g} times the record's "
            "own damage, which errs on the safe side."
        )
        notices.append(caution("ranges_not_weibull", message))
    if (sensing := cycles.sensing) and sensing.checked and sensing.uncertainty > POOR_SENSING:
        message = (
            f"Virtual sensing is poor (bias {sensing.bias:.3g}, CoV {sensing.cov:.3g}), and widens the stress CoV. "
            "Check the mode shapes and the gauges."
        )
        notices.append(caution("sensing_poor", message))
    return notices


def update_hot_spot(
    spec: Spec, resolved: ResolvedHotSpot, cycles: Cycles, options: UpdateOptions
) -> tuple[MonitoringUpdate, list[Notice]]:
    """The update, and every notice about it and about the record."""
    hot_spot = resolved.request
    if hot_spot.other_environment not in (None, hot_spot.environment):
        fault = "cannot go with a record, whose damage depends on the S-N curve"
        raise InputError.of("other_environment", fault, hot_spot.other_environment, "one environment")
    sensing = cycles.sensing
    notes = list(cycles.notices)
    years = _record_years(cycles)
    sn_class = _sn_class(spec, resolved, options.sn_class, notes)
    model = sn_model(spec, resolved.point.detail, hot_spot.environment, resolved.point.values)
    thickness = 1.0
    if sn_class:
        model = replace(model, curve=design_curve(sn_class, hot_spot.environment))
        thickness = thickness_factor(sn_class, hot_spot.environment, hot_spot.thickness_mm)
    bias = max(sensing.bias, 1.0) if sensing else 1.0
    stress_held, cycles_held = _load_in_record(resolved, years, options, notes)
    ranges_mpa = cycles.ranges_mpa * (bias * thickness / stress_held)
    posterior = update_loading(model, ranges_mpa, cycles.counts / cycles_held, years)
    parts = {"posterior": posterior.cov, "floor": options.cov_floor, "sensing": sensing.uncertainty if sensing else 0.0}
    damage = posterior.mean.damage_per_year(model)
    cov = math.hypot(*parts.values())
    if cov > 1:
        faulty = ", ".join(gauge.name for gauge in sensing.gauges if gauge.faulty) if sensing else ""
        fault = f"leaves a stress CoV of {cov:.3g}, too wide to plan by" + (f"; exclude {faulty}" if faulty else "")
        raise InputError.of("record", fault, allowed="gauges, mode shapes and a cov_floor that give up to 1")
    if damage * _SHORTEST_LIFE_YEARS > 1:
        fault = f"gives a fatigue life of {1 / damage:.2g} years. Check its unit; if that is right, inspect now"
        raise InputError.of("record", fault, allowed=f"stresses that give {_SHORTEST_LIFE_YEARS} years or more")
    life = 1 / max(damage, 1 / _LONGEST_LIFE_YEARS)
    scales = model.weibull_scale_mpa, posterior.measured.scale_mpa, posterior.mean.scale_mpa
    update = MonitoringUpdate(
        fdf=life / fdf_life(hot_spot),
        fatigue_life_years=life,
        stress_cov=cov,
        record_days=years * _DAYS_A_YEAR,
        weibull_scale_mpa=Estimates(*(scale / thickness for scale in scales)),
        cycles_per_year=Estimates(
            model.cycles_per_year, posterior.measured.cycles_per_year, posterior.mean.cycles_per_year
        ),
        damage_per_year=Estimates(1 / model.fatigue_life_years, posterior.record_damage_per_year, damage),
        weibull_shape=model.weibull_shape,
        record_weight=posterior.weight,
        stress_cov_parts=parts,
        bias_factor=bias,
        sn_class=sn_class,
        thickness_factor=thickness,
    )
    return update, _doubts(model, posterior, cycles, update.record_days) + notes
