"""The memory and time of the largest requests: each by itself, and many at once in a server on loopback."""

import collections
import http.client
import json
import time
from concurrent.futures import ThreadPoolExecutor

from loopback import HOST, server
from measuring import duration, in_new_process, megabytes

from genrbi.service.memory import SHARED_MEGABYTES
from genrbi.service.workload import SINGLE_SECONDS

MOST_MEGABYTES = 500
WELD = {"detail": "F", "fdf": 3, "thickness_mm": 25, "service_life_years": 40}
COATED = {"coating_life_years": 10, "rate_mm_per_year": 0.1}
ROBUST = {"robust": True}
TOUGHNESS = {"toughness_mpa_sqrt_m": {"distribution": "lognormal", "mean": 130, "cov": 0.25}}
BRITTLE = {"fracture": TOUGHNESS | {"yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 150, "bending_mpa": 50}}
ALL_THREE = WELD | COATED | BRITTLE | ROBUST

PLAN = """
import json, sys, time, genrbi, measuring
from genrbi._core.stopping import checked_by
database, request, sizes = genrbi.open_database(sys.argv[1]), json.loads(sys.argv[2]), []
database.plan(detail="F", fdf=9, thickness_mm=25, coating_life_years=9, robust=True)  # This loads the kernels.
before, start = measuring.megabytes("self", "VmRSS"), time.process_time()
with checked_by(lambda: None, lambda size: sizes.append(size) or (lambda: None)):
    plan = database.plan(request)
result = {"seconds": time.process_time() - start, "before": before, "estimate": sizes[0].peak_megabytes}
"""
SOBOL = """
import genrbi
variables = {f"x{n}": {"distribution": "normal", "mean": 1, "std": 0.1} for n in range(100)}
genrbi.load_model({"variables": variables, "responses": {"g": "x0 + 2 * x1"}}).sensitivity(samples=2**19)
result = {}
"""


def post(port, path, body):
    """The status, and the seconds that it took."""
    start = time.perf_counter()
    connection = http.client.HTTPConnection(HOST, port, timeout=300)
    connection.request("POST", path, json.dumps(body))
    response = connection.getresponse()
    response.read()
    connection.close()
    return response.status, time.perf_counter() - start


def add_memory(table, work, taken):
    table.add(work, f"{taken:.0f} MB", f"{MOST_MEGABYTES} MB", taken / MOST_MEGABYTES, at_most=1)


def alone(table, database):
    def planned(request):
        return in_new_process(PLAN, database, json.dumps(request))

    planned(WELD | COATED | BRITTLE | {"method": "direct", "fdf": 20, "threshold": 1e-3})  # This compiles the kernels.
    result = planned(WELD | COATED | ROBUST)
    work = "A coated, robust weld that is not met, with its remedies"
    limit = f"the service's limit: {SINGLE_SECONDS} s"
    table.add(work, duration(result["seconds"]), limit, result["seconds"] / SINGLE_SECONDS, at_most=1)
    taken, estimate = result["megabytes"] - result["before"], result["estimate"]
    table.add("The memory that it adds", f"{taken:.0f} MB", f"its estimate: {estimate:.0f} MB", taken / estimate)
    result = planned(ALL_THREE | {"inspection_years": [10, 20, 30], "fdf": 10, "threshold": 0.01})
    add_memory(table, "Given years with coating, fracture and robust: the whole process", result["megabytes"])
    add_memory(table, "Sobol indices of 100 variables on 2^19 samples", in_new_process(SOBOL)["megabytes"])


def together(table, database, copies=6):
    heavy = [WELD | ROBUST | {"fdf": 10, "threshold": 1e-3} | more for more in (BRITTLE, COATED)]
    requests = [("/v1/plan", each) for each in heavy * copies] + [("/v1/plans", heavy[:1])] * copies
    short = WELD | {"history": [{"year": 5, "outcome": "no_indication"}]}
    with server(database) as (port, process), ThreadPoolExecutor(len(requests)) as pool:
        for request in (*heavy, short):  # These load the kernels.
            post(port, "/v1/plan", request)
        post(port, "/v1/plans", [short])
        time.sleep(2)
        status, seconds = post(port, "/v1/plan", ALL_THREE)
        assert status == 422
        table.add("Refusing coating, fracture and robust together", duration(seconds), "1 s", seconds, at_most=1)
        idle = megabytes(process.pid, "VmRSS")
        answers = [pool.submit(post, port, *each) for each in requests]
        beside = []
        while not all(each.done() for each in answers):
            beside.append(post(port, "/v1/plan", short))
            time.sleep(0.2)
        time.sleep(2)
        peak, left = megabytes(process.pid) - idle, megabytes(process.pid, "VmRSS")
    counts = collections.Counter(each.result()[0] for each in answers)
    assert counts.keys() <= {200, 429}
    assert {status for status, _ in beside} == {200}
    work = f"The memory that {len(requests)} heavy requests at once add ({counts[429]} turned away)"
    table.add(work, f"{peak:,.0f} MB", f"the budget: {SHARED_MEGABYTES:,} MB", peak / SHARED_MEGABYTES, at_most=1)
    table.add("The server afterwards", f"{left:.0f} MB", f"before: {idle:.0f} MB", left / idle, at_most=1.25)
    slowest = max(seconds for _, seconds in beside)
    table.add("The slowest short request beside them", duration(slowest), "1 s", slowest)


def run(table, folder):
    alone(table, folder / "default.h5")
    together(table, folder / "default.h5")
