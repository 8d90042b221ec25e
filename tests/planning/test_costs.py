import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from genrbi.planning.costs import discounted, yearly_events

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
    events = discounted(yearly_events(inspected, annual, indication, as_new), rate, 0)
    assert events == pytest.approx(decision_tree(years, len(years), rate, as_new), rel=1e-9, abs=1e-300)
