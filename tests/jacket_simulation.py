"""Whole jackets lived through: cracks grow, members part and shed their load, inspections and storms are drawn.

It shares no formula with `genrbi.systems`. Run it for the table in docs/validation.md:

    python tests/jacket_simulation.py
"""

from typing import NamedTuple

import numba
import numpy as np
from scipy import stats
from support import calibrated_study

import genrbi
from genrbi.studies.life import StudyLife, geometry_table
from genrbi.studies.running import load_study
from genrbi.studies.simulation import cracks_at
from genrbi.studies.stepping import step_to_failure

WELD = {"detail": "T", "thickness_mm": 25, "environment": "seawater_cp"}
LIFE, BAYS, MEMBERS, ENDS = 25, 12, 4, 2
FLAWS, STEPS, MONTHS = 1000, 200, 12


class Truth(NamedTuple):
    """What the structure really does. The stress ratios are those in a bay that has lost one member."""

    pair_factor: float = 100.0
    on_its_partner: float = 1.7
    on_the_others: float = 1.0
    renews: bool = False


TRUTHS = {
    "the partner is overloaded": Truth(),
    "the bay keeps its whole load": Truth(on_the_others=1.15),
    "the same, with pairs 37 times worse": Truth(37.0, on_the_others=1.15),
    "all three are overloaded": Truth(on_the_others=1.7),
    "no shedding, and pairs 10 times worse": Truth(10.0, 1.0),
    "new welds keep the old plan": Truth(renews=True),
}


@numba.njit
def _stress_ratio(member, parted, truth):
    """A member's partner is the other brace of its X.

    Where the other two take load as well, those that are left after a second loss carry the whole bay's.
    """
    lost = parted.sum()
    if not lost or parted[member]:
        return 1.0
    ratio = truth.on_its_partner if parted[member ^ 1] else truth.on_the_others
    return max(ratio, MEMBERS / (MEMBERS - lost)) if lost > 1 and truth.on_the_others > 1 else ratio


def jacket(seed):
    """48 members of two hot spots, in bays of four, with FDFs of 1 to 10."""
    random = np.random.default_rng(seed)
    collapse = 10 ** random.uniform(-4, -2.5, BAYS * MEMBERS)
    return [
        WELD
        | {"fdf": 10 ** random.random(), "collapse_probability": collapse[place // ENDS]}
        | {"member": place // ENDS, "bay": place // (ENDS * MEMBERS)}
        for place in range(BAYS * MEMBERS * ENDS)
    ]


def _study(database, fdf):
    return load_study(calibrated_study(database, **WELD, fdf=fdf, service_life_years=LIFE))


def _stepped_flaws(study):
    """Equally likely flaws, stepped to the wall: each one's life at ln C = 0, and its chance of a miss on the way."""
    model = StudyLife(study, geometry_table(study.crack.geometry))
    ln_c = study.crack.ln_c
    scores = np.zeros((FLAWS, 2))
    growth, flaw = (place for name in ("ln_c", "depth") for place, each in enumerate(model.names) if name in each)
    scores[:, flaw] = stats.norm.ppf((np.arange(FLAWS) + 0.5) / FLAWS)
    life = step_to_failure(model.samples(scores), model.shared, model.table, model.law)
    scores[:, growth] = np.log(life / (STEPS + 0.01)) / ln_c.std  # Each then takes the same number of steps.
    cracks = cracks_at(model, scores, STEPS)
    sizes = (np.minimum(each, 1e3) for each in (cracks.depth_mm, cracks.length_mm))
    return life * np.exp(ln_c.mean), study.inspection.curve.probability_of_no_indication(*sizes)


@numba.njit
def _live_through(ln_c, scatter, lives, missed, collapse, inspected, correlation, exponent, truth, samples, shift):
    np.random.seed(0)  # noqa: NPY002  numba's own generator.
    draw, normal = np.random.random, np.random.standard_normal
    count = ln_c.size
    expected, squares, drawn, standing = np.zeros((4, LIFE))
    speed, used, flaw = np.empty(count), np.empty(count), np.empty(count, np.int64)
    parted = np.zeros(MEMBERS, np.bool_)
    for _ in range(samples):
        common = shift + normal()  # Bad structures are drawn more often than they occur, and weigh less.
        weight = np.exp(shift**2 / 2 - shift * common)
        used[:] = np.nan  # A weld that is yet to be made.
        for year in range(LIFE):
            for h in range(count):
                if np.isnan(used[h]):
                    score = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * normal()
                    flaw[h] = int(draw() * FLAWS)
                    speed[h], used[h] = np.exp(ln_c[h] + scatter[h] * score) / lives[flaw[h]], 0.0
            storm = 0.0
            for bay in range(BAYS):
                first = bay * MEMBERS * ENDS
                is_quiet = True
                for h in range(first, first + MEMBERS * ENDS):
                    is_quiet &= used[h] + speed[h] < 1
                if is_quiet:
                    for h in range(first, first + MEMBERS * ENDS):
                        used[h] += speed[h]
                    continue
                for month in range(MONTHS + 1):
                    for m in range(MEMBERS):
                        parted[m] = used[first + m * ENDS : first + (m + 1) * ENDS].max() >= 1
                    for m in range(MEMBERS if month < MONTHS else 0):
                        rate = _stress_ratio(m, parted, truth) ** exponent
                        for h in range(first + m * ENDS, first + (m + 1) * ENDS):
                            used[h] += speed[h] * rate / MONTHS
                if parted.any():
                    worst = collapse[bay * MEMBERS : (bay + 1) * MEMBERS][parted].max()
                    storm = 1 - (1 - storm) * (1 - min(1.0, worst * truth.pair_factor ** (parted.sum() - 1)))
            standing[year] += weight
            expected[year] += weight * storm
            squares[year] += (weight * storm) ** 2
            if storm and draw() < storm:
                drawn[year] += weight
                break
            for h in inspected[year]:
                if h >= 0 and (used[h] >= 1 or draw() > missed[flaw[h], max(int(used[h] * STEPS + 0.5) - 1, 0)]):
                    speed[h], used[h] = 0.0, np.nan if truth.renews else 0.0
    return expected / standing, np.sqrt(squares) / standing, drawn / standing


class Simulated(NamedTuple):
    """By year: the chance that a standing jacket collapses, its standard error, and the share that did collapse."""

    annual: np.ndarray
    error: np.ndarray
    drawn: np.ndarray


class Simulator:
    def __init__(self, database, hot_spots):
        studies = [_study(database, each["fdf"]) for each in hot_spots]
        self._ln_c, self._scatter = np.transpose([(each.crack.ln_c.mean, each.crack.ln_c.std) for each in studies])
        self._flaws = _stepped_flaws(studies[0])
        self._exponent = float(studies[0].crack.m.mean)
        self._collapse = np.array([each["collapse_probability"] for each in hot_spots[::ENDS]])

    def __call__(self, plan, correlation, truth, samples):
        """Every jacket keeps to the plan's years, and whatever is found in it is repaired."""
        inspected = np.full((LIFE, self._ln_c.size), -1)
        for campaign in plan.campaigns:
            inspected[campaign.year - 1, : len(campaign.hot_spots)] = campaign.hot_spots
        cracks = self._ln_c.copy(), self._scatter.copy(), *self._flaws
        structure = self._collapse, inspected, correlation, self._exponent, truth
        return Simulated(*_live_through(*cracks, *structure, samples, 1.5))


def planned(database, hot_spots, correlation, threshold, with_bays=True, **fields):
    """Nothing but the threshold asks for an inspection, so the plan goes as near to it as it can."""
    if not with_bays:
        hot_spots = [
            {name: value for name, value in each.items() if name not in ("member", "bay")} for each in hot_spots
        ]
    return genrbi.plan_system(
        database,
        hot_spots=hot_spots,
        correlation=correlation,
        system_threshold=threshold,
        service_life_years=LIFE,
        future_credit=False,
        uncorrelated_plan=False,
        cost_inspection=1,
        cost_repair=10,
        cost_failure=0,
        cost_campaign=20,
        **fields,
    )


JACKETS = [
    (seed, correlation, threshold) for seed in (1, 2) for correlation in (0.3, 0.55, 0.8) for threshold in (1e-4, 1e-3)
]
"""Each is a seed, a correlation and a threshold."""


def main(samples=200_000):
    """The first truth gets all the samples, and the others a quarter."""
    database = genrbi.open_database()
    print("Jacket | predicted / simulated peak | then the simulated peak / threshold, where:", *TRUTHS, sep="\n  ")
    for seed, correlation, threshold in JACKETS:
        hot_spots = jacket(seed)
        simulate = Simulator(database, hot_spots)
        plans = {
            "defaults": planned(database, hot_spots, correlation, threshold),
            "stress_increase 2.5": planned(database, hot_spots, correlation, threshold, stress_increase=2.5),
            "no bays": planned(database, hot_spots, correlation, threshold, with_bays=False),
        }
        for name, plan in plans.items():
            truths = list(TRUTHS.values())
            counts = [samples if name == "defaults" else samples // 4, *[samples // 4] * (len(truths) - 1)]
            runs = [simulate(plan, correlation, truth, count) for truth, count in zip(truths, counts, strict=True)]
            peak = runs[0].annual.argmax()
            print(
                f"{seed} {correlation:4} {threshold:6g} {name:20} {plan.status}",
                f"cost × {plan.expected_cost.total / plans['no bays'].expected_cost.total:.2f}",
                f"| {max(plan.annual_system_failure_probability) / runs[0].annual[peak]:.2f}",
                f"± {runs[0].error[peak] / runs[0].annual[peak]:.0%} |",
                *(f"{run.annual.max() / threshold:.3g}" for run in runs),
                flush=True,
            )


if __name__ == "__main__":
    main()
