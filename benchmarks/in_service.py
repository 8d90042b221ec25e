"""Hot spots in service, and a plain plan, in CPU time beside an earlier release."""

import json
from pathlib import Path

import numpy as np
from measuring import medians
from releases import RELEASE, sides

import genrbi

IN_A_PROGRAMME = 2000
ALONE = 150

PROGRAMME = f"A programme of {IN_A_PROGRAMME:,} in service, with clean histories"
PLAIN = "One plain plan"
CLEAN = "One plan with five clean results"
HELD = "One plan with a measured crack that inspection can hold"
CRACKED = "One with any measured crack, and remedies where it is not met"
TARGETS = {PROGRAMME: 1.8, PLAIN: 1.25, CLEAN: 1.5, HELD: 1.5, CRACKED: 0.45}


def new_hot_spot(random):
    """No two are alike, and all lie between the nodes."""

    def spread(low, high):
        return float(f"{low * (high / low) ** random.random():.4g}")

    return {
        "detail": str(random.choice(["D", "F", "F1", "T"])),
        "environment": str(random.choice(["air", "seawater_cp"])),
        "fdf": spread(2, 30),
        "thickness_mm": spread(12, 80),
        "stress_cov": spread(0.15, 0.3),
        "threshold": float(random.choice([1e-4, 3e-4, 1e-3])),
    }


def in_service(random, inspections, interval):
    """Found clean at a fixed interval, and now up to one interval on. For the weakest that was too long."""
    history = [{"year": interval * (count + 1), "outcome": "no_indication"} for count in range(inspections)]
    now = inspections * interval + int(random.integers(1, interval + 1))
    return new_hot_spot(random) | {"service_life_years": 30, "current_year": now, "history": history}


def cracked(random):
    """Found at the last of one to three inspections, this year or last. Over a third cannot be held as they are."""
    hot_spot = in_service(random, int(random.integers(1, 4)), 5)
    last = hot_spot["history"][-1]
    last |= {"outcome": "measured", "depth_mm": round(random.uniform(1, 4), 1)}
    return hot_spot | {"current_year": last["year"] + int(random.integers(2))}


def works(database):
    cracks = json.loads(Path("cracks.json").read_text())
    random = np.random.default_rng(0)
    register = [
        in_service(random, int(random.integers(1, 5)), int(random.integers(3, 6))) | {"id": f"W{row}"}
        for row in range(IN_A_PROGRAMME)
    ]

    def programme():
        assert not genrbi.plan_programme(database, register).errors

    def one_by_one(hot_spots):
        def work():
            for hot_spot in hot_spots:
                database.plan(hot_spot)

        return work

    return {
        PROGRAMME: programme,
        PLAIN: one_by_one([new_hot_spot(random) for _ in range(ALONE)]),
        CLEAN: one_by_one([in_service(random, 5, int(random.integers(2, 5))) for _ in range(ALONE)]),
        HELD: one_by_one(cracks[HELD]),
        CRACKED: one_by_one(cracks[CRACKED]),
    }


def run(table, folder):
    """The cracks are sorted here, so that both sides plan the same ones."""
    database, random = genrbi.open_database(folder / "default.h5"), np.random.default_rng(1)
    cracks = [cracked(random) for _ in range(2 * ALONE)]
    held = [each for each in cracks if database.plan(each).remedies is None]
    assert len(held) >= ALONE
    (folder / "cracks.json").write_text(json.dumps({HELD: held[:ALONE], CRACKED: cracks[:ALONE]}))
    with sides("in_service", folder) as (ours, release):
        for name, target in TARGETS.items():
            count = 1 if name == PROGRAMME else ALONE
            measured = medians(ours.cpu(name), release.cpu(name), ours.kernels(name), rounds=5)
            now, then, kernels = (seconds / count for seconds in measured)
            table.add_times(name, now, RELEASE, then, at_least=target)
            table.add_kernel_distance(now, kernels)
