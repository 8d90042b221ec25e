import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from support import HOT_SPOT, refusal

import genrbi
from genrbi.monitoring.cycles import Sensing
from genrbi.monitoring.posterior import log_scale_posterior
from genrbi.physics.sn_curves import thickness_factor

YEAR_S = 31_557_600


def weibull(scale, years=1.0, shape=0.9, rate=5e6):
    edges = scale * np.linspace(0, 40, 4001) ** (1 / shape)
    counts = -np.diff(stats.weibull_min.sf(edges, shape, scale=scale)) * rate * years
    return genrbi.Cycles(ranges_mpa=(edges[1:] + edges[:-1]) / 2, counts=counts, duration_s=years * YEAR_S)


def updated(database, cycles, **fields):
    return genrbi.update_from_monitoring(database, cycles, HOT_SPOT, **fields)


def test_the_prior_scale_is_the_published_one(database):
    fields = {"detail": "D", "fdf": 1, "weibull_shape": 0.8, "cycles_per_year": 5_049_216, "method": "direct"}
    assert updated(database, weibull(8), **fields).update.weibull_scale_mpa.prior == pytest.approx(10.2093, abs=1e-3)


@pytest.mark.parametrize(("detail", "log_a", "k"), [("E", 12.010, 0.20), ("F", 11.855, 0.25)])
def test_damage_takes_the_named_class_and_the_thickness_effect(database, detail, log_a, k):
    cycles = genrbi.Cycles(ranges_mpa=np.array([80.0]), counts=np.array([1e4]), duration_s=YEAR_S)
    expected = 1e4 * (80 * 2**k) ** 3 / 10**log_a
    for fields in ({"detail": detail}, {"detail": "transverse_attachment", "sn_class": detail.lower()}):
        update = updated(database, cycles, thickness_mm=50, **fields).update
        assert (update.sn_class, update.damage_per_year.measured) == (detail, pytest.approx(expected))


def test_thickness_factors():
    assert thickness_factor("F", "air", 12) == 1
    assert thickness_factor("T", "air", 32) == pytest.approx(2**0.25)
    assert thickness_factor("C", "air", 50) == pytest.approx(2**0.05)
    assert thickness_factor("C", "free_corrosion", 50) == pytest.approx(2**0.15)


def test_the_grid_agrees_with_the_product_of_densities():
    ranges = 9 * np.random.default_rng(4).weibull(0.9, 30)
    logs = np.linspace(0, 4, 4001)
    density = stats.norm.pdf(logs, 2, 0.25) * stats.weibull_min.pdf(ranges[:, None], 0.9, scale=np.exp(logs)).prod(0)
    mean = np.average(logs, weights=density)
    expected = mean, np.average((logs - mean) ** 2, weights=density)
    assert log_scale_posterior((2, 0.25), math.log(np.mean(ranges**0.9)) / 0.9, 0.9, 30, 0) == pytest.approx(expected)


def test_many_cycles_give_the_normal_closed_form():
    assert log_scale_posterior((2, 0.3), 3, 0.9, 1e9, 0.4) == pytest.approx((2 + 0.09 / 0.25, 0.09 * 0.16 / 0.25))


def test_an_hour_barely_moves_the_prior_and_a_year_almost_fully(database):
    hour, year = (updated(database, weibull(4, years)) for years in (1 / 8766, 1))
    assert hour.update.fdf == pytest.approx(3, rel=0.02)
    assert hour.after.inspection_years[0] <= hour.before.inspection_years[0]
    assert any("Less than a year" in warning for warning in hour.warnings)
    assert year.update.weibull_scale_mpa.posterior == pytest.approx(4, rel=0.03)
    assert 0.1 < year.update.stress_cov < 0.12
    assert not any("Less than a year" in warning for warning in year.warnings)


def test_a_short_damaging_record_is_warned_of_first(database):
    assert "TOO LATE" in updated(database, weibull(20, 1 / 8766)).warnings[0]


@given(st.floats(3, 12), st.floats(0.6, 3), st.floats(0, 1e9), st.floats(1e-4, 5))
def test_neither_shape_nor_noise_can_hide_damage(database, scale, shape, noise, years):
    record = weibull(scale, years, shape)
    record = replace(record, ranges_mpa=np.r_[1e-3, record.ranges_mpa], counts=np.r_[noise * years, record.counts])
    update = updated(database, record).update
    damage, weight = update.damage_per_year, update.record_weight
    # The published branches meet at the knee only to 0.2 %.
    assert damage.posterior >= 0.998 * damage.prior ** (1 - weight) * damage.measured**weight


def test_a_bias_raises_stresses_but_never_lowers_them(database):
    plain, under, over = (
        updated(database, replace(weibull(6), sensing=sensing)).update
        for sensing in (None, Sensing(bias=1.25, cov=0.1), Sensing(bias=0.8, cov=0.1))
    )
    assert under.weibull_scale_mpa.measured == pytest.approx(1.25 * plain.weibull_scale_mpa.measured, rel=1e-3)
    assert over.fdf == plain.fdf
    assert over.stress_cov == pytest.approx(math.hypot(plain.stress_cov, math.log(1.25), 0.1))


def test_a_later_inspection_on_poor_sensing_is_warned_of_first(database):
    assert "PUT OFF" in updated(database, replace(weibull(4), sensing=Sensing(bias=1, cov=0.15))).warnings[0]


def test_the_new_plan_is_the_databases_with_other_fields_untouched(database):
    fields = {"id": "A1", "service_life_years": 30, "threshold": 3e-4, "commissioned_year": 2020}
    result = updated(database, weibull(7), cov_floor=0.2, **fields)
    new = {"fdf": None, "fatigue_life_years": result.update.fatigue_life_years, "stress_cov": result.update.stress_cov}
    assert result.after == database.plan(HOT_SPOT | fields | new)
    assert result.after.method == "checked"


def test_off_the_grid_the_plan_is_direct_and_the_prior_is_not_capped(database):
    result = updated(database, weibull(1, 0.01), fdf=500)
    assert result.update.damage_per_year.prior == pytest.approx(1e-4)
    assert result.after.method == "direct"
    assert "method=direct" in result.warnings[-1]


@pytest.mark.parametrize(
    ("cycles", "fields", "field"),
    [
        (replace(weibull(6), duration_s=None), {}, "sampling_rate_hz"),
        (replace(weibull(6), counts=np.zeros(4000)), {}, "record"),
        (weibull(600), {}, "record"),
        (weibull(6), {"sn_class": "D"}, "sn_class"),
        (weibull(6), {"cov_floor": -1}, "cov_floor"),
    ],
)
def test_refusals(database, cycles, fields, field):
    assert refusal(updated, database, cycles, **fields).field == field


def test_a_history_and_a_life_extension_carry_over(database):
    history = [{"year": 8, "outcome": "no_indication"}]
    fields = {"history": history, "current_year": 12, "service_life_years": 30, "original_service_life_years": 20}
    result = updated(database, weibull(7), **fields)
    assert result.update.damage_per_year.prior == pytest.approx(1 / 60)
    assert result.update.fdf == pytest.approx(result.update.fatigue_life_years / 20)
    assert all(result.after.hot_spot[name] == result.before.hot_spot[name] for name in fields)


@pytest.mark.parametrize(
    ("title", "history", "status"),
    [
        ("Brace 12, 2025", None, "met"),
        ("Nominal stress; SCF 2.0 not applied", None, "in_doubt"),
        ("Logger availability 40 %", None, "in_doubt"),
        ("Brace 12, 2025", [{"year": 8, "outcome": "repaired"}], "in_doubt"),
        ("Brace 12, 2025", [{"year": 8, "outcome": "repaired", "cause_removed": True}], "met"),
    ],
)
def test_a_record_does_not_quietly_put_off_a_cracked_weld_or_outrank_its_title(database, title, history, status):
    cycles = genrbi.read_cycles(f"{title}\nrange (MPa),cycles\n15,900000\n40,20000\n".encode(), duration_s=YEAR_S)
    result = genrbi.update_from_monitoring(database, cycles, HOT_SPOT, history=history)
    assert result.after.inspection_years[0] > result.before.inspection_years[0]
    assert result.after.status == status
