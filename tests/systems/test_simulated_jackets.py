"""Plans made with bays, against jackets that are lived through."""

import numpy as np
import pytest
from jacket_simulation import JACKETS, Simulator, Truth, jacket, planned

pytestmark = pytest.mark.slow


@pytest.mark.parametrize(("seed", "correlation", "threshold"), [each for each in JACKETS if each[2] == 1e-3])
def test_the_predicted_peak_is_near_the_simulated_and_the_plan_holds(database, seed, correlation, threshold):
    plan = planned(database, jacket(seed), correlation, threshold)
    peak = Simulator(database, jacket(seed))(plan, correlation, Truth(), 100_000).annual.max()
    assert plan.status == "met"
    assert 0.9 <= max(plan.annual_system_failure_probability) / peak <= 2.1
    assert peak <= 1.1 * threshold


def test_a_jacket_holds_with_its_bays_and_not_without(database):
    simulate = Simulator(database, jacket(1))
    plans = [planned(database, jacket(1), 0.55, 1e-3, with_bays) for with_bays in (True, False)]
    framed, unframed = (simulate(plan, 0.55, Truth(), 15_000) for plan in plans)
    assert 0.9 <= max(plans[0].annual_system_failure_probability) / framed.annual.max() <= 2.1
    assert framed.annual.max() <= 1.1e-3
    assert unframed.annual.max() > 5e-3
    assert np.sum(unframed.drawn) == pytest.approx(np.sum(unframed.annual), rel=0.15)
