"""`met` means that no year is over the threshold, and that no rule is broken."""

import json

from drawn import (
    answered,
    assert_met_means_held,
    assert_the_summary_hides_nothing,
    for_all,
    one_of,
    plans_of,
    plates,
    welds,
)
from hypothesis import strategies as st

import genrbi


@for_all(quick=25, wide=200)
def test_a_weld(database, draw):
    request = draw(welds())
    assert_met_means_held(answered(database.plan, request), request)


@for_all(quick=40, wide=200)
def test_a_plate(database, draw):
    request = draw(plates())
    assert_met_means_held(answered(genrbi.plan_corrosion, request), request)


@for_all(quick=15, wide=120)
def test_years_of_ones_own(database, draw):
    request = draw(welds(without=("campaigns", "optimal")))
    open_years = st.integers(request.get("current_year", 1), request["service_life_years"] - 1)
    years = sorted(draw(st.sets(open_years, max_size=8)))
    assert_met_means_held(answered(database.evaluate, request, inspection_years=years), request)


@for_all(quick=8, wide=80)
def test_a_programme_with_campaigns(database, draw):
    without = ("campaigns", "robust", "coating")
    requests = draw(st.lists(welds(without) | plates(without), min_size=2, max_size=3))
    rows = [each | {"mechanism": "corrosion"} if "allowance_mm" in each else each for each in requests]
    programme = answered(genrbi.plan_programme, database, rows, cost_campaign=draw(one_of(0.002, 0.02, 0.2)))
    refused = {error.row for error in programme.errors}
    planned = [request for row, request in enumerate(requests, 1) if row not in refused]
    for plan, request in zip(plans_of(programme), planned, strict=True):
        assert_met_means_held(plan, request)


@for_all(quick=3, wide=100)
def test_the_summary_of_a_programme(database, draw):
    without = ("robust", "coating")
    requests = draw(st.lists(welds(without) | plates(without), min_size=1, max_size=3))
    rows = [each | {"mechanism": "corrosion"} if "allowance_mm" in each else each for each in requests]
    options = draw(one_of({}, {}, {"cost_campaign": 0.02}, {"campaign_capacity": 1}, {"max_campaigns": 2}))
    named = [row | {"id": f"H{place}"} for place, row in enumerate(rows)]
    programme = answered(genrbi.plan_programme, database, named, **options)
    plans = plans_of(programme)
    assert_the_summary_hides_nothing(programme.summary, plans)
    is_met = not programme.errors and all(plan.status == "met" for plan in plans)
    assert (programme.summary["verdict"]["status"] == "met") == is_met
    checked = json.loads(genrbi.render_programme(programme, "json", other_models=True))["programme"]["other_models"]
    assert bool(checked) == (any(plan.loss_mm is None for plan in plans) and len(plans) >= len(programme.errors))
    assert genrbi.render_programme(programme, "html", other_models=False)


@for_all(quick=4, wide=60)
def test_a_system(database, draw):
    first = draw(welds(without=("cumulative", "optimal", "coating", "robust")))
    plain = {name: first[name] for name in ("detail", "thickness_mm", "fatigue_life_years", "service_life_years")}
    hot_spots = [first | {"collapse_probability": 0.01}, plain | {"collapse_probability": draw(one_of(0.1, 1e-3))}]
    system = answered(genrbi.plan_system, database, hot_spots=hot_spots, correlation=draw(one_of(0, 0.6)))
    assert_met_means_held(system.plans[0], first)
    if system.status == "met":
        assert max(system.annual_system_failure_probability) <= system.system_threshold
