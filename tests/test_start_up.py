import os
import subprocess
import sys

from support import HOT_SPOT


def python(code, **environment):
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=os.environ | environment)
    assert result.returncode == 0, result.stderr
    return result.stdout


def test_help_does_not_import_numba():
    code = """
import contextlib, sys, genrbi.cli
for arguments in (["--help"], ["plan", "--help"], ["build", "--help"]):
    sys.argv = ["genrbi", *arguments]
    with contextlib.suppress(SystemExit):
        genrbi.cli.main()
print("loaded:", [name for name in ("numba", "numpy", "fastapi") if name in sys.modules])
"""
    printed = python(code)
    assert "--thickness-mm" in printed
    assert printed.endswith("loaded: []\n")


def test_the_service_compiles_nothing_on_a_request(database_path):
    code = f"""
import genrbi
from fastapi.testclient import TestClient
from genrbi._core.compile import KERNELS

client = TestClient(genrbi.create_app(genrbi.open_database({str(database_path)!r})))
compiled = lambda: {{(kernel.__name__, signature) for kernel in KERNELS for signature in kernel.signatures}}
ready, hot_spot = compiled(), {HOT_SPOT}
assert len(ready) > 5
for method in ("interpolate", "checked", "direct"):
    for extra in ({{}}, {{"threshold": "optimal", "discount_rate": 0, "fdf": 1000}}, {{"threshold": 1e-5, "fdf": 0.5}}):
        assert client.post("/v1/plan", json=hot_spot | extra | {{"method": method}}).is_success
assert client.get("/v1/thresholds", params=hot_spot).is_success
assert client.post("/v1/evaluate", json=hot_spot | {{"inspection_years": [5]}}).is_success
assert client.post("/v1/plans", json=[hot_spot]).is_success
assert client.post("/v1/plans?campaign_interval_years=4&format=xlsx", json=[hot_spot]).is_success
history = [{{"year": 4, "outcome": "repaired"}}, {{"year": 9, "outcome": "measured", "depth_mm": 2}}]
assert client.post("/v1/plan", json=hot_spot | {{"history": history, "current_year": 12}}).is_success
for correlation in (0, 0.5):
    system = {{"hot_spots": [hot_spot | {{"history": history}}, hot_spot], "correlation": correlation}}
    assert client.post("/v1/system?collapse_probability=0.1", json=system).is_success
print(compiled() - ready)
"""
    assert python(code) == "set()\n"
