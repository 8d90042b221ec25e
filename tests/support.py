"""What several test files share."""

import contextlib
import copy
import io
import math
import socket
import subprocess
import sys
import time
import tomllib
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import httpx
import numpy as np
import pytest

import genrbi
import genrbi.cli

ROOT = Path(__file__).parents[1]
HOT_SPOT = {"detail": "F", "fdf": 3, "thickness_mm": 25}
OFF_NODE = {"detail": "T", "fdf": 2.6, "thickness_mm": 31, "stress_cov": 0.22, "threshold": 2e-4}

SMALL_SPEC = {
    "name": "small",
    "horizon_years": 40,
    "verification_points": 40,
    "axes": {
        "detail": ["transverse_attachment", "longitudinal_attachment", "tubular_joint"],
        "environment": ["air", "seawater_cp"],
        "ndt": ["mpi_above_water", "mpi_underwater", "visual_difficult"],
        "fdf": [0.5, 1, 2, 3, 6, 14, 40, 100],
        "thickness_mm": [12, 25, 40, 80],
        "stress_cov": [0.15, 0.2, 0.25, 0.35],
        "threshold": [1e-5, 1e-4, 1e-3, 1e-2],
    },
}
TINY_SPEC = {
    "horizon_years": 20,
    "verification_points": 5,
    "axes": {
        "detail": "transverse_attachment",
        "environment": "air",
        "ndt": "mpi_above_water",
        "fdf": [2, 3, 4],
        "thickness_mm": 25,
        "stress_cov": 0.25,
        "threshold": [1e-4, 1e-3],
    },
}


def changed(document, **changes):
    """A deep copy with some keys replaced. `a__b=1` sets a nested key, and None removes one."""
    result = copy.deepcopy(document)
    for path, value in changes.items():
        *parents, key = path.split("__")
        table = result
        for parent in parents:
            table = table.setdefault(parent, {})
        if value is None:
            table.pop(key, None)
        else:
            table[key] = value
    return result


def example_study(name, **changes):
    return changed(tomllib.loads((ROOT / "examples" / "studies" / f"{name}.toml").read_text()), **changes)


def normal(mean, std):
    return {"distribution": "normal", "mean": mean, "std": std}


def lognormal(mean, std):
    return {"distribution": "lognormal", "mean": mean, "std": std}


def calibrated_study(database, **fields):
    """A database's calibrated model of a hot spot, stated as a study so that Monte Carlo can run it."""
    from genrbi.grid.model import sn_model
    from genrbi.hot_spots.planner import HotSpotPlanner

    planner = HotSpotPlanner(database.generic, genrbi.HotSpot.parse(fields | {"method": "direct"}))
    point, settings = planner.hot_spot.point, planner.hot_spot.settings
    values, model, spec = point.values, planner.planner.model.deterioration.scale, planner.generic.spec
    shape = ("thickness_mm", "initial_aspect_ratio", "footprint_ratio", "degree_of_bending", "initiation_share")
    study = {
        "service_life_years": settings.service_life_years,
        "cycles_per_year": 1e6,
        "threshold": planner.hot_spot.threshold,
        "stress": {"range_mpa": 1},
        "crack": {
            "initial_depth_mm": {"distribution": "exponential", "mean": values["initial_depth_mm"]},
            "ln_c": normal(-model.location - math.log(1e6), model.scatter),
            "m": values["paris_exponent"],
            **{name: values[name] for name in shape},
        },
        "inspection": {"pod": spec.ndt[settings.ndt].model_dump(exclude_none=True)},
        "threshold_kind": planner.hot_spot.echo["threshold_kind"],
    }
    if spec.model.growth_law == "paris":
        return study
    environment = point.environment
    scale = sn_model(spec, point.detail, environment, values).weibull_scale_mpa
    mean = math.exp(model.scatter**2 / 2 - model.location) / 1e6
    return changed(
        study,
        stress={"weibull_scale_mpa": scale, "weibull_shape": values["weibull_shape"]},
        crack__ln_c=None,
        crack__m=None,
        crack__growth_law="bs7910",
        crack__environment=environment,
        crack__rate_factor=lognormal(mean, mean * math.sqrt(math.expm1(model.scatter**2))),
    )


def assert_within_sampling_error(exact, simulated):
    """Each figure within 4 standard errors, and the years together no further out than chance allows."""
    from scipy import stats

    errors = simulated.standard_errors
    expected, seen = np.array(exact.annual_failure_probability), np.array(simulated.annual_failure_probability)
    scores = (seen - expected) / errors.annual_failure_probability
    counted = scores[seen > 4 * np.array(errors.annual_failure_probability)]
    assert counted.size >= 5
    assert np.abs(scores).max() < 4
    assert stats.chi2.sf(np.square(counted).sum(), counted.size) > 1e-3
    for kind in ("inspection", "repair", "failure"):
        gap = getattr(simulated.expected_cost, kind) - getattr(exact.expected_cost, kind)
        assert abs(gap) <= 4 * getattr(errors.expected_cost, kind)


def workbook(**sheets):
    """An xlsx file's bytes. A sheet is a list of rows, or a function that fills one in."""
    import openpyxl

    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, content in sheets.items():
        sheet = book.create_sheet(name)
        if callable(content):
            content(sheet)
        for row in () if callable(content) else content:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def refusal(function, *arguments, **keywords):
    """The first problem of the InputError that a call must raise."""
    with pytest.raises(genrbi.InputError) as caught:
        function(*arguments, **keywords)
    return caught.value.problems[0]


def run_cli(*arguments):
    """The command, run in this process."""
    out, err = (io.TextIOWrapper(io.BytesIO(), encoding="utf-8", write_through=True) for _ in range(2))
    argv = ["genrbi", *map(str, arguments)]
    with mock.patch.multiple(sys, argv=argv, stdout=out, stderr=err), pytest.raises(SystemExit) as stop:
        genrbi.cli.main()
    data = out.buffer.getvalue()
    text = data.decode(errors="replace")
    return SimpleNamespace(code=stop.value.code or 0, out=text, data=data, err=err.buffer.getvalue().decode())


def wait_until(condition, seconds=90):
    """Poll until the condition gives something true. The limit only stops a hung test."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.01)
    return result


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextlib.contextmanager
def running_server(log, *arguments, **popen):
    """`genrbi serve` on loopback in a process of its own: yields its address and the process."""
    port = free_port()
    url = f"http://127.0.0.1:{port}"
    command = [sys.executable, "-m", "genrbi", "serve", "--port", str(port), *map(str, arguments)]

    def is_up():
        assert process.poll() is None, Path(log).read_text()
        with contextlib.suppress(httpx.TransportError):
            return httpx.get(f"{url}/healthz", trust_env=False).is_success

    with open(log, "wb") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, **popen)
        try:
            wait_until(is_up)
            yield url, process
        finally:
            process.terminate()
            process.wait(60)


def quadrature_engine(study, refinement=1.0):
    """A study's engine with every count of nodes multiplied, for tests of convergence."""
    from genrbi.planning.deterioration.failure_times import steady_equivalent_time
    from genrbi.planning.reliability.engines import QuadratureEngine
    from genrbi.studies.quadrature import reduce_study

    curves, scale = reduce_study(study, refinement)
    time = steady_equivalent_time(study.service_life_years)
    table = study.inspection.curve.probability_of_no_indication(curves.depth_mm, curves.length_mm)
    prior = scale.failure_times(curves.weight, curves.log_life, time, refinement)
    return QuadratureEngine(prior, table, study.threshold_kind == "cumulative")
