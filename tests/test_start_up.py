import ast
import json
import os
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from support import HOT_SPOT, ROOT, TINY_SPEC, changed

import genrbi
from genrbi.grid.spec import EMBEDDED_DATABASE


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


def test_type_checkers_see_the_names_that_are_exported():
    stub = ast.parse((ROOT / "src" / "genrbi" / "__init__.pyi").read_text())
    assert sorted(ast.literal_eval(stub.body[-1].value)) == genrbi.__all__


def test_every_imported_library_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    requirements = project["dependencies"] + extras["cluster"] + extras["figures"]
    declared = {re.match(r"[\w-]+", requirement)[0] for requirement in requirements}
    nodes = [node for path in (ROOT / "src").rglob("*.py") for node in ast.walk(ast.parse(path.read_text()))]
    modules = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    modules |= {node.module for node in nodes if isinstance(node, ast.ImportFrom) and not node.level}
    libraries = {module.partition(".")[0] for module in modules} - sys.stdlib_module_names - {"genrbi"}
    providers = packages_distributions()
    assert {providers[library][0].lower().replace("_", "-") for library in libraries} == declared


@pytest.mark.slow
def test_building_and_planning_work_without_the_compiler(tmp_path):
    spec = changed(TINY_SPEC, axes__fdf=3, axes__threshold=1e-4, verification_points=1)
    history = [{"year": 4, "outcome": "repaired"}, {"year": 9, "outcome": "measured", "depth_mm": 2}]
    requests = [HOT_SPOT | {"method": "interpolate"}, HOT_SPOT, HOT_SPOT | {"history": history}]
    code = f"""
import json, warnings, genrbi
warnings.simplefilter("error", RuntimeWarning)
genrbi.build({spec}, output={str(tmp_path / "plain.h5")!r})
database = genrbi.open_database({str(tmp_path / "plain.h5")!r})
print(json.dumps([database.plan(request).to_dict() for request in {requests}]))
"""
    plain = json.loads(python(code, NUMBA_DISABLE_JIT="1"))
    genrbi.build(spec, output=tmp_path / "compiled.h5")
    database = genrbi.open_database(tmp_path / "compiled.h5")
    for request, answer in zip(requests, plain, strict=True):
        compiled = database.plan(request)
        assert answer["inspection_years"] == compiled.inspection_years
        # Sums of thousands of single-precision terms are taken in another order.
        assert answer["expected_cost"]["total"] == pytest.approx(compiled.expected_cost.total, rel=1e-4)


def first_run(tmp_path, *arguments):
    """The command, on an empty cache and with no database."""
    environment = os.environ | {"GENRBI_CACHE_DIR": str(tmp_path / "cache")}
    command = [sys.executable, "-m", "genrbi", *arguments]
    return subprocess.run(command, capture_output=True, text=True, env=environment, cwd=tmp_path, check=True)


def test_a_first_plan_compiles_and_builds_nothing(tmp_path):
    result = first_run(tmp_path, "plan", "--detail=F", "--fdf=3", "--thickness-mm=25", "--format=json")
    assert (result.stderr, list(tmp_path.iterdir())) == ("", [])
    answer = json.loads(result.stdout)
    [compiled] = genrbi.open_database(EMBEDDED_DATABASE).plans([HOT_SPOT]).plans
    assert (answer["inspection_years"], answer["database"]) == (compiled.inspection_years, compiled.database)
    assert answer["annual_failure_probability"] == pytest.approx(compiled.annual_failure_probability, rel=1e-4)


def test_nor_does_a_first_plan_in_python(tmp_path):
    code = f"import sys, genrbi; genrbi.open_database().plan({HOT_SPOT}); print('numba' in sys.modules)"
    assert python(code, GENRBI_CACHE_DIR=str(tmp_path), GENRBI_DATABASE=str(EMBEDDED_DATABASE)) == "False\n"


def test_a_plain_plan_imports_no_optimiser_or_workbook_writer(database_path):
    code = f"""
import sys, genrbi, genrbi.service.server
from genrbi.service.warming import run_look_ups
run_look_ups(genrbi.open_database({str(database_path)!r}))
slow = ["scipy.optimize", "scipy.special", "xlsxwriter"]
print([name for name in slow if name in sys.modules])
"""
    python(code)  # The kernels are then in the cache.
    assert python(code) == "[]\n"


@pytest.mark.slow
def test_the_service_compiles_nothing_on_a_request(database_path):
    """Its kernels come from the cache."""
    code = f"""
import genrbi
from fastapi.testclient import TestClient
from genrbi._core.compile import KERNELS

client = TestClient(genrbi.create_app({str(database_path)!r}))
hot_spot = {HOT_SPOT}
for method in ("interpolate", "checked", "direct"):
    for extra in ({{}}, {{"threshold": "optimal", "discount_rate": 0, "fdf": 1000}}, {{"threshold": 1e-5, "fdf": 0.5}}):
        assert client.post("/v1/plan", json=hot_spot | extra | {{"method": method}}).is_success
assert client.get("/v1/thresholds", params=hot_spot).is_success
assert client.post("/v1/evaluate", json=hot_spot | {{"inspection_years": [5]}}).is_success
assert client.post("/v1/plans", json=[hot_spot]).is_success
assert client.post("/v1/plans?campaign_interval_years=4&format=xlsx", json=[hot_spot]).is_success
history = [{{"year": 4, "outcome": "repaired"}}, {{"year": 9, "outcome": "measured", "depth_mm": 2}}]
assert client.post("/v1/plan", json=hot_spot | {{"history": history, "current_year": 12}}).is_success
steel = {{"toughness_mpa_sqrt_m": 100, "yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 100}}
for extra in ({{"fracture": steel}}, {{"ndt": "fmd"}}, {{"repair_depth_mm": 1}}, {{"robust": True}}):
    assert client.post("/v1/plan", json=hot_spot | extra).is_success
assert client.get("/v1/corrosion?allowance_mm=4&rate_mm_per_year=0.15").is_success
for correlation in (0, 0.5):
    system = {{"hot_spots": [hot_spot | {{"history": history}}, hot_spot], "correlation": correlation}}
    assert client.post("/v1/system?collapse_probability=0.1", json=system).is_success
assert sum(bool(kernel.compiled().signatures) for kernel in KERNELS) > 15
print({{kernel.__name__ for kernel in KERNELS if kernel.compiled().stats.cache_misses}})
"""
    assert python(code) == "set()\n"
