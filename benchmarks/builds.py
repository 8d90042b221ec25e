"""The builder: its cost for each plan, and how it scales."""

import json
import statistics
import tomllib

import baselines
from measuring import ROOT, cpu_seconds, duration, in_new_process

import genrbi

DEFAULT = tomllib.loads((ROOT / "database" / "default.toml").read_text())
STUDY = ROOT / "examples" / "studies" / "constant-geometry.toml"
ROUNDS = 3
BUILD = """
import json, sys, time
from genrbi import build
spec = json.loads(sys.argv[1])
# A build of one node imports the libraries and loads the kernels, which is start-up.
node = dict(detail="butt_weld", environment="air", ndt="mpi_good", fdf=3, thickness_mm=25, stress_cov=0.25)
build({"axes": node | {"threshold": 1e-4}, "verification_points": 1}, output=sys.argv[2] + ".small")
start = time.perf_counter()
build(spec, output=sys.argv[2], workers=int(sys.argv[3]))
result = {"seconds": time.perf_counter() - start}
"""


def build(spec, path, workers):
    path.unlink(missing_ok=True)
    return in_new_process(BUILD, json.dumps(spec), path, workers)


def checked(answer, expected):
    if answer != expected:
        raise SystemExit(f"A baseline gave {answer}, not {expected}.")


def against_baselines(table, per_plan, numpy_seconds):
    def row(name, seconds, **target):
        table.add(
            "CPU time for each stored plan",
            duration(per_plan),
            f"{name}: {duration(seconds)}",
            seconds / per_plan,
            **target,
        )

    checked(baselines.numpy_plan(), baselines.PLAN)
    row("numpy Monte Carlo, 2e6 samples", numpy_seconds, at_least=4000)
    genrbi.run_study(STUDY, engine="monte-carlo", samples=1000)
    row("our Monte Carlo, 2e6 samples", cpu_seconds(lambda: genrbi.run_study(STUDY, engine="monte-carlo")))
    seconds = cpu_seconds(lambda: checked(baselines.damocles_plan(200_000)[:1], baselines.PLAN[:1]))
    row("damocles to 1 %, scaled from 2e5 samples", seconds * baselines.samples_for_equal_accuracy() / 200_000)
    seconds = cpu_seconds(lambda: checked(round(baselines.openturns_probabilities()[30] / 6.334e-2, 1), 1.0))
    row("OpenTURNS to 1 %, no inspections", seconds)


def run(table, folder):
    path = folder / "build.h5"
    # The three take turns, so that a busy spell slows them alike.
    ones, twos, numpy_seconds = [], [], []
    for _ in range(ROUNDS):
        for workers, results in ((1, ones), (2, twos)):
            results.append(build(DEFAULT, path, workers))
            numpy_seconds += (cpu_seconds(baselines.numpy_plan) for _ in range(3))
    one, two = ({name: statistics.median(each[name] for each in runs) for name in runs[0]} for runs in (ones, twos))
    per_plan = two["cpu"] / genrbi.open_database(path).info()["plan_count"]
    against_baselines(table, per_plan, statistics.median(numpy_seconds))
    alone, both = one["seconds"], two["seconds"]
    table.add(
        "The default build on 2 workers", duration(both), f"1 worker: {duration(alone)}", alone / both, at_least=1.7
    )
    nodes = 10 * len(DEFAULT["axes"]["fdf"])
    large = build(DEFAULT | {"axes": DEFAULT["axes"] | {"fdf": {"start": 0.5, "stop": 100, "count": nodes}}}, path, 2)
    path.unlink()
    usual = f"the default: {duration(two['wall'])}"
    table.add("A build of 10 × the nodes", duration(large["wall"]), usual, large["wall"] / two["wall"], at_most=11)
    memory, usual_memory = large["megabytes"], two["megabytes"]
    table.add(
        "Its peak memory", f"{memory:.0f} MB", f"the default: {usual_memory:.0f} MB", memory / usual_memory, at_most=1.5
    )
