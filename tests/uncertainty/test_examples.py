"""The seminar report's examples. A figure is the report's where a comment says so, and else was computed apart."""

import csv
import tomllib

import numpy as np
import pytest
from scipy import stats
from support import ROOT, refusal

import genrbi

MODELS = ROOT / "examples" / "models"


def example(name, **constants):
    return genrbi.load_model(MODELS / f"{name}.toml").using(**constants)


def with_values(name, **values):
    """The responses with some variables fixed. A model needs one that is random, so it gets one that nothing uses."""
    stated = tomllib.loads((MODELS / f"{name}.toml").read_text())
    stated["variables"] |= values | {"unused": {"distribution": "uniform", "low": 0, "high": 1}}
    return lambda **constants: {
        name: each[0] for name, each in genrbi.load_model(stated).using(**constants).sample(samples=3).responses.items()
    }


@pytest.mark.parametrize(
    ("constants", "index", "probability"),
    [
        ({}, 3.2248, 8.00e-4),
        ({"c": 0.2}, 3.1614, 9.10e-4),
        ({"b_sim": 0.75}, 3.5147, 2.78e-4),
        ({"capacity": 0.7}, 1.9510, 2.90e-2),
    ],
)
def test_the_monopile(constants, index, probability):
    result = example("monopile", **constants).reliability()
    assert result.form.reliability_index == pytest.approx(index, abs=2e-4)
    assert abs(result.probability - probability) < 4 * result.standard_error


def test_both_classes_of_mooring_miss_their_targets():
    first = example("mooring").sweep("k", [0.2, 1, 2]).results
    second = example("mooring", gamma_mean=1.5, gamma_dynamic=2.2).sweep("k", [0.2, 1, 2]).results
    expected = [1.211e-2, 6.053e-3, 5.236e-3, 5.149e-4, 1.116e-4, 6.397e-5]
    assert [each.probability for each in first + second] == pytest.approx(expected, rel=0.08)


def test_annealing_meets_the_bridges_correlations():
    sample = example("bridge-concrete").sample(samples=30).variables
    for first, second, target in tomllib.loads((MODELS / "bridge-concrete.toml").read_text())["correlations"]:
        assert np.corrcoef(sample[first], sample[second])[0, 1] == pytest.approx(target, abs=0.005)


def test_carbonation_and_the_bars_diameter():
    margin = genrbi.load_model(MODELS / "reinforcement.toml").using("cover_margin")
    for year in (20, 50):
        index = margin.using(t=year).reliability(samples=2000).form.reliability_index
        assert index == pytest.approx(np.log(35 / 4 / year**0.5) / np.sqrt(2 * np.log1p(0.04)), abs=1e-4)
    bar = with_values("reinforcement", cover=20, carbonation_rate=4, current=1, psi=1)
    assert [bar(t=year)["diameter"] for year in (20, 75, 5000)] == pytest.approx([20, 20 - 0.0116 * 2 * 50, 0])


def test_the_absorber():
    absorber = with_values("absorber", velocity=2, equipment=19_957_300)
    assert (absorber()["area"], absorber()["diameter"]) == pytest.approx((266.02, 18.40), abs=0.005)  # The report's.
    assert absorber(flow=2 * 531.9)["diameter"] == pytest.approx(26.02, abs=0.005)  # The report's.
    assert absorber(flow=2 * 531.9, absorbers=2)["diameter"] == pytest.approx(18.4, abs=0.005)  # It prints 18.7.
    assert absorber()["annual_cost"] == pytest.approx(2.468e6, abs=500)


def test_softening_encloses_the_fracture_energy():
    curve = with_values("softening", tensile_strength=3, fracture_energy=0.1)
    points, weights = np.polynomial.legendre.leggauss(12)
    widest = 5.14 * 0.1 / 3
    stresses = [curve(opening=widest * (point + 1) / 2)["stress"] for point in points]
    assert widest / 2 * weights @ stresses == pytest.approx(0.1, rel=1e-3)


@pytest.mark.parametrize(("method", "tolerance"), [("least-squares", 0.01), ("network", 0.04)])
def test_softening_is_identified(method, tolerance):
    rows = list(csv.DictReader((MODELS / "softening.csv").read_text().splitlines()))
    result = example("softening").identify(
        {name: [float(row[name]) for row in rows] for name in rows[0]}, method=method
    )
    assert list(result.parameters.values()) == pytest.approx([3, 0.1], rel=tolerance)
    assert result.specimens[0].misfit < 0.03


def test_asphalt():
    asphalt = with_values("asphalt", rut_a=4e-4, rut_b=0.3, a=0.003, b=0.45, pseudo_strain=50)
    published = {0.70: 2.43, 0.69: 2.45, 0.52: 2.91, 0.59: 2.69, 0.53: 2.90, 0.50: 3.02, 0.65: 2.54}
    assert [asphalt(slope=slope)["alpha"] for slope in published] == pytest.approx(list(published.values()), abs=0.021)
    damage = np.linspace(0, (0.5 / 0.003) ** (1 / 0.45), 20_001)[1:]
    rate = (50**2 / 2 * 0.003 * 0.45 * damage ** (0.45 - 1)) ** asphalt()["alpha"]
    assert asphalt()["ln_life"] == pytest.approx(np.log(np.trapezoid(1 / rate, damage)), abs=1e-4)
    assert asphalt()["rut_mm"] == pytest.approx(200 * (4e-4 * 63.0957 + 1e-3 * 6.38906), rel=1e-5)


@pytest.mark.slow
def test_the_constrained_expansions():
    assert example("wave").sample(samples=1000).moments["error"].highest < 1e-4
    heat = example("heat").design().chaos
    assert (heat.mean, heat.std) == pytest.approx((0.119360, 0.095645), abs=3e-5)
    stated = tomllib.loads((MODELS / "heat.toml").read_text())
    stated["field"]["equation"] = "f_t - D * f * f_xx"
    assert refusal(genrbi.load_model, stated).field == "field.equation"
    assert refusal(example, "heat", D=1).field == "constants"


def test_a_system_takes_its_collapse_probabilities_from_the_monopile(database, client):
    plan = genrbi.plan_system(database, ROOT / "examples" / "systems" / "monopile.toml", method="direct")
    assert plan.intact_collapse_probability == pytest.approx(8.00e-4, rel=0.06)
    assert plan.plans[1].hot_spot["collapse_probability"] == pytest.approx(2.90e-2, rel=0.04)
    assert plan.meets_threshold
    assert stats.kendalltau([each.hot_spot["collapse_probability"] for each in plan.plans], [3, 2, 1]).statistic == 1
    for stated in (str(MODELS / "monopile.toml"), {"variables": {}}):
        body = {"hot_spots": [{"detail": "F", "fdf": 3, "thickness_mm": 25, "capacity": 0.7}], "collapse_model": stated}
        assert client.post("/v1/system", json=body).json()["field"] == "collapse_model"
