"""Answers from the default database: in process, over HTTP and in batches."""

import json
import statistics
import time
import urllib.parse
import urllib.request

import h5py
import numpy as np
from loopback import HOST, load, server
from measuring import duration, megabytes, side_by_side
from scipy.interpolate import RegularGridInterpolator

import genrbi

NUMERIC = ("fdf", "thickness_mm", "stress_cov", "threshold")


def hot_spots(count):
    """A synthetic fleet: no two alike, all between the nodes, and with the default method and service life."""
    random = np.random.default_rng(0)

    def spread(low, high):
        return float(f"{low * (high / low) ** random.random():.5g}")

    return [
        {
            "detail": str(random.choice(["D", "F", "F1", "T"])),
            "environment": str(random.choice(["air", "seawater_cp"])),
            "fdf": spread(1, 30),
            "thickness_mm": spread(10, 100),
            "stress_cov": spread(0.15, 0.3),
            "threshold": spread(3e-5, 1e-3),
        }
        for _ in range(count)
    ]


def in_process(table, path):
    database, fleet = genrbi.open_database(path), hot_spots(1000)

    def scaled(name, value):
        return value if name == "stress_cov" else np.log(value)

    # scipy is given only the interpolation: ready-made points, one category, and none of the cost model.
    with h5py.File(path) as file:
        axes = [scaled(name, file[name][:]) for name in NUMERIC]
        arrays = [
            file[name][1, 0, 1].astype(float)
            for name in ("inspection_time", "annual_failure_probability", "expected_cost")
        ]
    interpolators = [RegularGridInterpolator(axes, array) for array in arrays]
    points = [np.array([scaled(name, hot_spot[name]) for name in NUMERIC]) for hot_spot in fleet]
    requests = [hot_spot | {"method": "interpolate"} for hot_spot in fleet]
    ours, theirs = side_by_side(
        lambda: [database.plan(request) for request in requests],
        lambda: [interpolate(point) for point in points for interpolate in interpolators],
        rounds=11,
    )
    baseline = f"RegularGridInterpolator on its 3 arrays: {duration(theirs / len(fleet))}"
    table.add("One `interpolate` answer, in process", duration(ours / len(fleet)), baseline, theirs / ours, at_least=5)


def in_bulk(table, path):
    database, fleet = genrbi.open_database(path), hot_spots(5000)
    database.plans(fleet)
    ours, loop = side_by_side(lambda: database.plans(fleet), lambda: [database.plan(each) for each in fleet], rounds=11)
    table.add(
        "`plans` of 5,000 hot spots", duration(ours), f"a loop of `plan`: {duration(loop)}", loop / ours, at_least=2.5
    )


def plan_paths(count=5000):
    return [f"/v1/plan?{urllib.parse.urlencode(hot_spot)}" for hot_spot in hot_spots(count)]


def rate(port, paths, seconds=1.5):
    statuses, _ = load(port, paths, 16, seconds)
    if set(statuses) != {200}:
        raise SystemExit(f"The server answered {statuses}.")
    return statuses[200] / seconds


def post_batch(port, count):
    body, start = json.dumps(hot_spots(count)).encode(), time.perf_counter()
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
        f"http://{HOST}:{port}/v1/plans", body
    ) as response:
        answer = response.read()
    seconds = time.perf_counter() - start
    if answer.count(b'"annual_failure_probability"') != count:
        raise SystemExit("The batch lost some of its plans.")
    return seconds


def run(table, folder):
    path = folder / "default.h5"
    in_process(table, path)
    in_bulk(table, path)
    with server(path) as (port, process):
        paths = plan_paths()
        rate(port, paths)
        # Short turns, so that a busy spell slows both alike.
        turns = [(rate(port, paths, 0.5), rate(port, ["/healthz"], 0.5)) for _ in range(30)]
        plans, health = map(statistics.mean, zip(*turns, strict=True))
        table.add(
            "`checked` answers over HTTP",
            f"{plans:,.0f}/s",
            f"`/healthz`: {health:,.0f}/s",
            plans / health,
            at_least=0.6,
        )
        # The small batches surround the large one and take as long in all, so that a busy spell hits both alike.
        times = [post_batch(port, count) for count in [*[10_000] * 5, 100_000, *[10_000] * 5]]
        large = times.pop(5)
        small = statistics.mean(times)
        table.add(
            "100,000 hot spots in one batch", duration(large), f"10,000: {duration(small)}", large / small, at_most=11
        )
        memory = megabytes(process.pid)
        table.add("The server's peak memory", f"{memory:.0f} MB", "1 GB", memory / 1000, at_most=1)
