"""Answers from the default database: in process, in bulk and over HTTP."""

import urllib.parse
from functools import partial

import h5py
import numpy as np
from loopback import load, server
from measuring import cpu_seconds, duration, kernel_seconds, medians, process_seconds
from releases import RELEASE, sides
from scipy.interpolate import RegularGridInterpolator

import genrbi

NUMERIC = ("fdf", "thickness_mm", "stress_cov", "threshold")
IN_BULK = 5000
ROUTED_ALIKE = """
import runpy
from starlette.routing import Route
from genrbi.service import app, routes

def routed_app(usual=app.routed_app):
    routed = usual()
    routed.router.routes.insert(1, Route("/healthz", routes.health))
    return routed

app.routed_app = routed_app
runpy.run_module("genrbi", run_name="__main__")
"""
"""The service, but with a `/healthz` that skips FastAPI's routing as `/v1/plan` does."""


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


def interpolated(table, path):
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
    interpolator = RegularGridInterpolator(axes, np.concatenate(arrays, axis=-1))
    points = [np.array([scaled(name, hot_spot[name]) for name in NUMERIC]) for hot_spot in fleet]
    requests = [hot_spot | {"method": "interpolate"} for hot_spot in fleet]

    def answer():
        for request in requests:
            database.plan(request)

    def by_scipy():
        for point in points:
            interpolator(point)

    answer()
    measures = partial(cpu_seconds, answer), partial(cpu_seconds, by_scipy), partial(kernel_seconds, answer)
    ours, theirs, kernels = (seconds / len(fleet) for seconds in medians(*measures, rounds=11))
    table.add_times("One `interpolate` answer", ours, "one stacked `RegularGridInterpolator`", theirs, at_least=1.4)
    table.add_kernel_distance(ours, kernels)


def works(database):
    return {"plans": partial(database.plans, hot_spots(IN_BULK))}


def in_bulk(table, folder):
    """Returns the kernels' seconds for one hot spot."""
    with sides("lookups", folder) as (ours, release):
        now, then, kernels = medians(ours.cpu("plans"), release.cpu("plans"), ours.kernels("plans"), rounds=5)
    table.add_times(f"`plans` of {IN_BULK:,} new hot spots", now, RELEASE, then, at_most=2.3)
    table.add_kernel_distance(now, kernels)
    return kernels / IN_BULK


def plan_paths(count=5000):
    return [f"/v1/plan?{urllib.parse.urlencode(hot_spot)}" for hot_spot in hot_spots(count)]


def rate(port, paths, seconds=1.5):
    statuses, _ = load(port, paths, 16, seconds)
    if set(statuses) != {200}:
        raise SystemExit(f"The server answered {statuses}.")
    return statuses[200] / seconds


def over_http(table, path, kernels):
    """In the server's CPU time, since the load generator cannot keep up with `/healthz`."""
    with server(path, program=("-c", ROUTED_ALIKE)) as (port, process):
        plans, turn = plan_paths(), 0.5

        def seconds_each(paths):
            before = process_seconds(process.pid)
            answers = rate(port, paths, turn) * turn
            return (process_seconds(process.pid) - before) / answers

        rate(port, plans)
        per_second = rate(port, plans, 3)
        plan, health = medians(partial(seconds_each, plans), partial(seconds_each, ["/healthz"]), rounds=11)
    measured = f"{duration(plan)}; {per_second:,.0f} a second"
    baseline = f"`/healthz`, routed alike: {duration(health)}"
    table.add("A `checked` answer over HTTP", measured, baseline, health / plan, at_least=0.25)
    table.add_kernel_distance(plan, kernels)


def run(table, folder):
    interpolated(table, folder / "default.h5")
    kernels = in_bulk(table, folder)
    over_http(table, folder / "default.h5", kernels)
