"""A larger crack or loss never regains `met`, nor puts the next inspection off by over a year."""

import itertools

from drawn import FRACTURE, answered, for_all, next_year, one_of, plates, spread, welds
from hypothesis import strategies as st

import genrbi

# The cheapest threshold, depth or method is another plan's terms, and a campaign's year is not the year that is due.
CHOSEN_BY_COST = ("optimal", "options", "campaigns")


def assert_never_laxer(plans):
    for lesser, greater in itertools.combinations(plans, 2):
        assert greater.status != "met" or lesser.status == "met"
        assert next_year(greater) <= next_year(lesser) + 1


def ladder(draw, low, high):
    return sorted(draw(st.sets(spread(low, high), min_size=3, max_size=3)))


def crack_ladder(draw, request):
    """Ever larger findings in the current year, all left in place or all repaired."""
    now = request["current_year"]
    size = draw(one_of("depth_mm", "length_mm"))
    sizes = ladder(draw, 0.3, request["thickness_mm"]) if size == "depth_mm" else ladder(draw, 3, 800)
    error = draw(one_of({}, {"sizing_std_mm": 1}))
    found = [{"year": now, "outcome": "measured", size: each, **error} for each in sizes]
    repair = draw(one_of([], [{"year": now, "outcome": "repaired"}]))
    return [[*request["history"], each, *repair] for each in (*found, {"year": now, "outcome": "through"})]


@for_all(quick=10, wide=150)
def test_ever_larger_cracks(database, draw):
    request = draw(welds(without=(*CHOSEN_BY_COST, "flooding"), in_service=True))
    assert_never_laxer([answered(database.plan, request, history=each) for each in crack_ladder(draw, request)])


@for_all(quick=2, wide=40)
def test_ever_larger_cracks_at_a_neighbour(database, draw):
    cracked = draw(welds(without=(*CHOSEN_BY_COST, "flooding", "cumulative", "coating", "robust"), in_service=True))
    neighbour = {name: cracked[name] for name in ("detail", "thickness_mm", "fatigue_life_years")}
    neighbour |= {"collapse_probability": 1e-6, "threshold": 1e-4, "history": [{"year": 2, "outcome": "no_indication"}]}
    systems = [
        answered(
            genrbi.plan_system,
            database,
            hot_spots=[cracked | {"history": history, "collapse_probability": 1e-6}, neighbour],
            correlation=0.6,
        )
        for history in crack_ladder(draw, cracked)
    ]
    assert_never_laxer([system.plans[1] for system in systems])


@for_all(quick=12, wide=200)
def test_ever_larger_losses(database, draw):
    request = draw(plates(without=CHOSEN_BY_COST, in_service=True))
    so_far = request["history"][-1]["loss_mm"] if request["history"] and "renewed" not in request["history"][-1] else 0
    done = draw(one_of({}, {}, {"recoated": True}))
    readings = [
        {"year": request["current_year"], "loss_mm": so_far + more, **done}
        for more in (0, *ladder(draw, 0.1, request["allowance_mm"]))
    ]
    assert_never_laxer(
        [answered(genrbi.plan_corrosion, request, history=[*request["history"], each]) for each in readings]
    )


@for_all(quick=12, wide=120)
def test_another_way_to_fail(database, draw):
    request = draw(welds(without=(*CHOSEN_BY_COST, "fracture", "flooding")))
    fracture = FRACTURE | {"toughness_mpa_sqrt_m": draw(one_of(50, 80, 130))}
    assert_never_laxer([answered(database.plan, request), answered(database.plan, request, fracture=fracture)])
