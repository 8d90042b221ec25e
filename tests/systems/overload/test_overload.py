import itertools

import numpy as np
import pytest
from scipy import stats
from support import ROOT, refusal

from genrbi.readers.load_tables import read_load_table
from genrbi.systems.overload.waves import Overload

PATH = ROOT / "examples" / "systems" / "loads.csv"
TABLE = read_load_table(PATH)
SEA = {"significant_wave_height_m": 15, "waves": 1, "storms_per_year": 1}
H, T = map(np.array, zip(*itertools.product(range(5, 60, 6), range(8, 30, 4)), strict=True))


def exact(shear, **fields):
    return Overload.parse(
        {"wave_height_m": H.tolist(), "period_s": T.tolist(), "base_shear": shear.tolist()} | SEA | fields
    )


def design(height, period):
    return np.column_stack([np.ones_like(height), height, period, height**2, period**2, height * period])


def test_a_known_quadratic_is_recovered():
    coefficients = [40, 2, -1, 0.3, 0.05, 0.1]
    surface = exact(design(H, T) @ coefficients).surface
    assert (surface.coefficients, surface.r_squared) == (pytest.approx(coefficients), pytest.approx(1))


@pytest.mark.parametrize("waves", [1, 800])
def test_a_load_that_depends_on_height_alone_follows_forristall(waves):
    heights = np.array([15, 25, 32, 41.0])
    one = stats.weibull_min.sf(heights, 2.126, scale=15 / 2.263 ** (1 / 2.126))
    annual = exact(0.05 * H**2, waves=waves, storms_per_year=0.5).collapse_probabilities(0.05 * heights**2)
    assert one[-1] < 1e-8
    assert annual == pytest.approx(-np.expm1(0.5 * waves * np.log1p(-one)), rel=0.01)


@pytest.mark.parametrize("cov", [0, 0.15])
def test_against_simulation_with_the_textbook_predictive_distribution(cov):
    noisy = np.array(TABLE["base_shear"]) + np.random.default_rng(0).normal(0, 1.5, len(TABLE["base_shear"]))
    overload = Overload.parse(TABLE | SEA | {"base_shear": np.abs(noisy).tolist(), "capacity_cov": cov})
    fitted, random, count = (
        design(*map(np.array, (TABLE["wave_height_m"], TABLE["period_s"]))),
        np.random.default_rng(1),
        10**6,
    )
    beta, squares = np.linalg.lstsq(fitted, np.abs(noisy))[:2]
    height = 15 * (random.exponential(size=count) / 2.263) ** (1 / 2.126)
    period = random.lognormal(1.322 + 0.8 * (height / 2) ** 0.242, 0.005 + 0.09374 * np.exp(-0.16 * height))
    new, freedom = design(height, period), len(fitted) - 6
    variance = squares[0] / freedom * (1 + np.einsum("ij,jk,ik->i", new, np.linalg.inv(fitted.T @ fitted), new))
    load = new @ beta + np.sqrt(variance) * random.standard_t(freedom, count)
    factor = random.lognormal(-np.log1p(cov**2) / 2, np.sqrt(np.log1p(cov**2)), count)
    for capacity, probability in zip((15, 25, 35), overload.collapse_probabilities([15, 25, 35]), strict=True):
        assert abs(np.mean(load > capacity * factor) - probability) < 4 * np.sqrt(probability / count)


def test_many_capacities_are_interpolated_closely():
    overload, capacities = Overload.parse(TABLE | SEA), np.linspace(20, 85, 5000)
    assert overload.collapse_probabilities(capacities)[::700] == pytest.approx(
        overload.collapse_probabilities(capacities[::700]), rel=0.005
    )


def test_extrapolation_is_named():
    overload = Overload.parse(TABLE | SEA)
    assert list(overload.notices([60])) == []
    assert "outside the load table" in next(overload.notices([130])).message


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"period_s": [14] * 77}, "period_s"),
        ({"base_shear": [1] * 8}, "base_shear"),
        ({"period_std": [0.005, 0.09374, 0.32]}, "period_std"),
        ({"waves": 0}, "waves"),
    ],
)
def test_refusals(fields, field):
    assert refusal(Overload.parse, TABLE | SEA | fields).field == field


def test_a_table_as_people_save_it():
    assert read_load_table(PATH.read_text().replace(",", ";").replace(".", ",").encode("utf-16")) == TABLE
    assert read_load_table(b"Loads\nH [ft],T,Shear (kN)\n100,12,5\n") == {
        "wave_height_m": [30.48],
        "period_s": [12],
        "base_shear": [5],
    }
    assert read_load_table("H（ft）,T［s］,Shear\n100,12,5\n".encode())["wave_height_m"] == [30.48]
    assert "cell C2" in refusal(read_load_table, b"H,T,Shear\n10,12,#N/A\n").message
