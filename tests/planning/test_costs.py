import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from genrbi.planning.decision.expected_cost import (
    discounted,
    events_with_renewal,
    expected_cost,
    expected_events,
    repairs_with_renewal,
)
from genrbi.planning.reliability.threshold_rule import Branch
from genrbi.planning.terms.costs import Prices

YEARS = st.lists(st.tuples(st.booleans(), st.floats(0, 0.3), st.floats(0, 1)), min_size=1, max_size=9)


def decision_tree(years, life, rate, as_new):
    """Straub and Faber's recursion, written out as a tree: inspections, repairs and failures."""

    def from_year(age, left):
        if left == 0:
            return np.zeros(3)
        inspected, fails, found = years[age]
        later = from_year(age + 1, left - 1)
        if inspected and left > 1:
            repaired = from_year(0, left - 1) if as_new else later
            later = np.array([1, found, 0]) + found * repaired + (1 - found) * later
        return (np.array([0, 0, fails]) + (1 - fails) * later) / (1 + rate)

    return from_year(0, life)


@given(YEARS, st.floats(0, 0.2), st.booleans())
def test_the_renewal_equation_equals_the_decision_tree(years, rate, as_new):
    inspected, annual, indication = map(np.array, zip(*years, strict=True))
    events = discounted(events_with_renewal(inspected, annual, indication, as_new), rate, 0)
    assert events == pytest.approx(decision_tree(years, len(years), rate, as_new), rel=1e-9, abs=1e-300)


@given(YEARS, st.floats(0, 0.2))
def test_a_new_weld_with_a_plan_of_its_own_equals_the_decision_tree(years, rate):
    """The first weld is certainly repaired at the end of year 1, and the new one follows `years`."""
    life = len(years) + 1
    inspected, annual, indication = map(np.array, zip(*years, years[-1], strict=True))
    new_weld = events_with_renewal(inspected, annual, indication, True)
    in_year_1 = np.eye(life)[0]
    events = expected_events(Branch(in_year_1, np.zeros(life), np.zeros(life), in_year_1), True, new_weld)
    by_hand = (np.array([1, 1, 0]) + decision_tree(years, len(years), rate, True)) / (1 + rate) * [2, 30, 500]
    cost = expected_cost(events, Prices(2, 30, 500, rate), 0)
    assert (cost.inspection, cost.repair, cost.failure) == pytest.approx(by_hand, rel=1e-9, abs=1e-300)
    assert cost.total == pytest.approx(by_hand.sum())


def test_a_weld_that_is_certainly_repaired_at_age_3_is_repaired_every_third_year():
    assert repairs_with_renewal(np.eye(10)[2]).nonzero()[0].tolist() == [2, 5, 8]
