"""Simulated plates whose rate rises, though the model takes it as constant. `-s` prints the figures."""

import contextlib
import itertools
from typing import NamedTuple

import numpy as np
import pytest

import genrbi

LIFE = 45
PLATES = 800


class TruePlate(NamedTuple):
    request: dict
    rate: float
    coating_life: float
    rise_year: float
    rise: float

    def loss(self, year):
        exposed = max(year - self.coating_life, 0)
        exposed_since_rise = max(year - max(self.coating_life, self.rise_year), 0)
        return self.rate * (exposed + (self.rise - 1) * exposed_since_rise)


def lognormal(random, mean, cov):
    variance = np.log1p(cov**2)
    return mean * random.lognormal(-variance / 2, variance**0.5)


def gauged_plates(rise, years_ago):
    """The same plates and gauge errors, whatever the rise."""
    random = np.random.default_rng(19)
    for _ in range(PLATES):
        now = int(random.choice([15, 20, 25]))
        stated = {
            "allowance_mm": random.uniform(3, 6),
            "rate_mm_per_year": random.uniform(0.05, 0.2),
            "coating_life_years": random.uniform(5, 15),
        }
        rate = lognormal(random, stated["rate_mm_per_year"], 0.5)
        coating_life = lognormal(random, stated["coating_life_years"], 0.4)
        plate = TruePlate(stated, rate, coating_life, now - random.uniform(*years_ago), rise)
        history = [{"year": year, "loss_mm": plate.loss(year) + random.normal(0, 0.3)} for year in range(5, now + 1, 5)]
        yield plate._replace(request=stated | {"history": history, "current_year": now, "service_life_years": LIFE})


def planned(plates, **fields):
    """Each plate that is not refused, with its plan and the year of its next gauging."""
    for plate in plates:
        with contextlib.suppress(genrbi.InputError):
            plan = genrbi.plan_corrosion(plate.request | fields, threshold=1e-4)
            yield plate, plan, min(plan.inspection_years, default=LIFE)


def trial(rise, years_ago=(0, 0), **fields):
    """Of the plates that are met: the mean wait for the next gauging, and the share past their allowance by then."""
    waits, is_past = [], []
    for plate, plan, next_year in planned(gauged_plates(rise, years_ago), **fields):
        if plan.status == "met":
            waits.append(next_year - plan.current_year)
            is_past.append(plate.loss(next_year) > plate.request["allowance_mm"])
    assert len(waits) >= 100
    print(f"rate × {rise} {fields}: {len(waits)} met, {np.mean(waits):.1f} years, {np.mean(is_past):.1%} past")
    return np.mean(waits), np.mean(is_past)


@pytest.mark.slow
def test_few_plates_whose_rate_has_quadrupled_pass_their_allowance():
    _, by_the_model = trial(4, (2, 6), backstop=False)
    _, with_the_backstop = trial(4, (2, 6))
    assert with_the_backstop <= 0.05 < by_the_model


@pytest.mark.slow
def test_steady_plates_are_gauged_at_most_a_fifth_sooner():
    by_the_model, _ = trial(1, backstop=False)
    with_the_backstop, _ = trial(1)
    assert 0.8 * by_the_model <= with_the_backstop < by_the_model


@pytest.mark.slow
def test_robust_gauges_the_same_plates_sooner_and_lets_fewer_pass_their_allowance():
    plates = list(itertools.islice(gauged_plates(4, (2, 6)), 300))
    waits, is_past = [], []
    for plate, plan, next_year in planned(plates):
        if plan.status == "met":
            [(_, _, robust_year)] = planned([plate], robust=True)
            waits.append([year - plan.current_year for year in (next_year, robust_year)])
            is_past.append([plate.loss(year) > plate.request["allowance_mm"] for year in (next_year, robust_year)])
    print(f"{len(waits)} plates, without and with robust: {np.mean(waits, 0)} years, {np.mean(is_past, 0)} past")
    assert all(robust <= plain for plain, robust in waits)
    plain, robust = np.sum(is_past, 0)
    assert robust < plain
