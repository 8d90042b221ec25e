"""Random valid requests with random combinations of features, for the properties in tests/net."""

import dataclasses
import itertools
import math
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import HealthCheck, given, reject, seed, settings
from hypothesis import strategies as st

import genrbi

FRACTURE = {"yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 150, "bending_mpa": 50}
METHODS = ("mpi_above_water", "mpi_underwater", "ultrasonic", "visual_moderate")


def for_all(*, quick, wide):
    """A property of `(database, draw)`, tried on `quick` examples in `make test` and on `wide` in `make test-slow`."""

    def as_test(check):
        @pytest.mark.parametrize("examples", [quick, pytest.param(wide, marks=pytest.mark.slow)], ids=["quick", "wide"])
        def test(database, examples):
            @seed(check.__name__)
            @settings(max_examples=examples, suppress_health_check=[HealthCheck.too_slow])
            @given(st.data())
            def run(data):
                check(database, data.draw)

            run()

        test.__doc__ = check.__doc__
        test.check = check
        return test

    return as_test


def answered(function, *arguments, **keywords):
    """The answer, unless the features that were drawn do not go together."""
    try:
        return function(*arguments, **keywords)
    except genrbi.InputError:
        reject()


def spread(low, high):
    """Evenly over the logarithm, and without Hypothesis's liking for the ends of a range."""
    steps = st.sampled_from([(29 * step) % 61 for step in range(1, 62)])
    return steps.map(lambda step: float(f"{low * math.exp(step / 60 * math.log(high / low)):.3g}"))


def fields(**strategies):
    return st.fixed_dictionaries(strategies)


def one_of(*values):
    return st.sampled_from(values)


def _combined(draw, features, without):
    names = draw(st.lists(st.sampled_from(sorted(features.keys() - set(without))), unique=True, max_size=3))
    return {field: value for name in names for field, value in draw(features[name]).items()}


def _scheduling(life):
    return {
        "cumulative": fields(threshold_kind=st.just("cumulative")),
        "interval": fields(longest_interval_years=st.integers(2, 12)),
        "campaigns": fields(campaign_interval_years=st.integers(2, 5))
        | fields(campaign_years=st.sets(st.integers(1, life - 1), min_size=3, max_size=12).map(sorted)),
        "class": fields(consequence_class=one_of("low", "high"), consequence_thresholds=st.just("jcss_costly")),
        "robust": fields(robust=st.just(True)),
        "optimal": fields(threshold=st.just("optimal")),
    }


def _weld_features(life):
    change = fields(year=st.integers(1, life - 1), stress_factor=one_of(0.7, 1.15, 1.4))
    options = st.dictionaries(st.sampled_from(METHODS), one_of(5e-4, 1e-3, 3e-3), min_size=1, max_size=2)
    return _scheduling(life) | {
        "repair rule": fields(repair_rule=st.just("as_no_indication")),
        "repair depth": fields(repair_depth_mm=one_of(1, 3, "optimal")),
        "loads": fields(load_changes=st.lists(change, min_size=1, max_size=1)),
        "method": fields(ndt=st.sampled_from(METHODS)),
        "options": fields(ndt_options=options),
        "flooding": fields(ndt=st.just("fmd")),
        "misses": fields(inspection_correlation=one_of(0.3, 0.6)),
        "fracture": fields(fracture=one_of(50, 130).map(lambda k: FRACTURE | {"toughness_mpa_sqrt_m": k})),
        "coating": fields(coating_life_years=one_of(5, 15), rate_mm_per_year=one_of(0.05, 0.15)),
        "other curve": fields(environment=st.just("seawater_cp"), other_environment=st.just("air")),
        "follow-up": fields(crack_follow_up_years=st.integers(2, 8)),
    }


def clean(year, **more):
    return {"year": year, "outcome": "no_indication", **more}


def _finding(draw, year):
    """A year's entries: mostly clean, or a crack that is left or repaired."""
    kind = draw(one_of("clean", "clean", "clean", "indication", "measured", "repaired", "through"))
    size = draw(fields(depth_mm=spread(0.5, 8)) | fields(length_mm=spread(5, 200)))
    return {
        "clean": [clean(year, **draw(st.just({}) | fields(ndt=st.sampled_from(METHODS))))],
        "indication": [{"year": year, "outcome": "indication"}],
        "measured": [{"year": year, "outcome": "measured", **size}],
        "repaired": [{"year": year, "outcome": "repaired", **size, "cause_removed": draw(one_of(False, False, True))}],
        "through": [{"year": year, "outcome": "through"}, {"year": year, "outcome": "repaired"}],
    }[kind]


def _earlier_years(draw, now):
    return sorted(draw(st.sets(st.integers(1, now - 1), max_size=3))) if now > 1 else []


@st.composite
def welds(draw, without=(), in_service=None):
    """A hot spot of the tests' database. Any history is from before its `current_year`."""
    life = draw(one_of(20, 25, 30))
    request = {
        "detail": draw(one_of("F", "F1", "T")),
        "environment": draw(one_of("air", "seawater_cp")),
        "fatigue_life_years": draw(spread(30, 1500)),
        "thickness_mm": draw(spread(12, 80)),
        "stress_cov": draw(one_of(0.25, 0.15, 0.3)),
        "threshold": draw(one_of(1e-4, 1e-3, 3e-5, 3e-3)),
        "service_life_years": life,
    }
    request |= _combined(draw, _weld_features(life), without)
    if draw(one_of(True, True, False)) if in_service is None else in_service:
        now = draw(st.sampled_from(range(3, life - 3)))
        history = [entry for year in _earlier_years(draw, now) for entry in _finding(draw, year)]
        request |= {"current_year": now, "history": history}
    return request


@st.composite
def plates(draw, without=(), in_service=None):
    """A plate whose readings follow some rate of its own. Any history is from before its `current_year`."""
    life = draw(one_of(30, 40))
    request = {
        "allowance_mm": draw(spread(2.5, 6)),
        "rate_mm_per_year": draw(spread(0.04, 0.25)),
        "coating_life_years": draw(one_of(10, 0, 5, 15)),
        "threshold": draw(one_of(1e-4, 1e-3, 1e-2)),
        "service_life_years": life,
    }
    features = _scheduling(life) | {
        "power": fields(loss_model=st.just("power"), loss_exponent=one_of(0.6, 1.2)),
        "gauge": fields(gauge_std_mm=one_of(0.1, 0.5)),
        "scatter": fields(rate_cov=one_of(0.2, 0.9)),
    }
    request |= _combined(draw, features, without)
    if draw(one_of(True, True, False)) if in_service is None else in_service:
        now = draw(st.sampled_from(range(5, life - 3)))
        rate = request["rate_mm_per_year"] * draw(spread(0.3, 2))
        history, loss, coated = [], 0.0, 0
        for year in _earlier_years(draw, now):
            lost = loss + rate * max(year - coated - request["coating_life_years"], 0)
            done = draw(one_of({}, {}, {}, {"renewed": True}, {"recoated": True}))
            history.append({"year": year, "loss_mm": round(lost, 2), **done})
            if done:
                loss, coated = (0.0 if "renewed" in done else lost), year
        request |= {"current_year": now, "history": history}
    return request


def as_plan(answer):
    """A plan's JSON, which leaves out what does not apply, with the attributes of a `Plan`."""
    return SimpleNamespace(**dict.fromkeys(field.name for field in dataclasses.fields(genrbi.Plan)) | answer)


def plans_of(programme):
    return [as_plan(plan) for plan in programme.to_dict()["plans"]]


def next_year(plan):
    """The end of service where nothing is planned."""
    return min(plan.inspection_years, default=len(plan.annual_failure_probability))


def assert_met_means_held(plan, request):
    if plan.status != "met":
        assert plan.warnings
        return
    assert max(plan.cumulative_failure_probability or plan.annual_failure_probability) <= plan.threshold
    assert not plan.overdue
    if longest := request.get("longest_interval_years"):
        years = [*plan.inspection_years, request["service_life_years"]]
        assert max(np.diff(years), default=0) <= longest
        assert years[0] <= request.get("current_year", 0) + longest
    if plan.cracked:
        waits = itertools.pairwise([request["current_year"], *plan.inspection_years, request["service_life_years"]])
        assert max(end - start for start, end in waits) <= request.get("crack_follow_up_years", 5)


def assert_the_summary_hides_nothing(summary, plans):
    """For plans in years of service, each with an id."""
    actions = summary["actions"]
    years = [each["year"] for each in actions if each["year"] is not None]
    assert years == sorted(years)
    for plan in plans:
        own = [each for each in actions if each["id"] == plan.hot_spot["id"]]
        if plan.status != "met":
            assert own or any(each["id"] is None for each in actions)
        if plan.overdue or (plan.overdue is False and plan.current_year in plan.inspection_years):
            now = {each["action"] for each in own if each["year"] == plan.current_year}
            assert now & {"inspect", "repair", "renew"}
        if (plan.holds_to_year or 0) < len(plan.annual_failure_probability):
            assert summary["verdict"]["status"] == "not_met"
