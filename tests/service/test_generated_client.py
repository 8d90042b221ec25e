"""Every route, called through a client that openapi-python-client makes from the published description."""

import csv
import importlib
import io
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from support import HOT_SPOT, ROOT


@pytest.mark.newest
@pytest.mark.slow
def test_a_generated_client_calls_every_route(client, tmp_path, monkeypatch):
    (tmp_path / "config.yml").write_text("post_hooks: []")
    options = ["--meta", "none", "--config", "config.yml", "--output-path", "generated"]
    generate = [sys.executable, "-m", "openapi_python_client", "generate", "--path", ROOT / "service/openapi.json"]
    subprocess.run([*generate, *options], cwd=tmp_path, check=True, capture_output=True)
    monkeypatch.syspath_prepend(tmp_path)
    models = importlib.import_module("generated.models")
    file = importlib.import_module("generated.types").File
    caller = importlib.import_module("generated").Client(base_url=str(client.base_url)).set_httpx_client(client)
    operations = {path.stem: path.parent.name for path in tmp_path.glob("generated/api/*/[a-z]*.py")}
    called = set()

    def call(name, **arguments):
        operation = importlib.import_module(f"generated.api.{operations[name]}.{name}")
        response = operation.sync_detailed(client=caller, **arguments)
        assert response.status_code == 200, (name, response.content)
        called.add(name)
        return response.parsed

    def record():
        stresses = np.random.default_rng(0).normal(0, 15, 20_000)
        rows = "".join(f"{number / 10},{stress:.3f}\n" for number, stress in enumerate(stresses))
        return file(payload=io.BytesIO(f"time [s],stress [MPa]\n{rows}".encode()))

    expected = client.post("/v1/plan", json=HOT_SPOT).json()["inspection_years"]
    plate = {"allowance_mm": 4, "rate_mm_per_year": 0.1}
    several = {"hot_spots": [HOT_SPOT | {"id": "A"}, HOT_SPOT | {"id": "B"}]}
    members = [each | {"collapse_probability": 0.01} for each in several["hot_spots"]]
    system = {"hot_spots": members, "correlation": 0.5}
    assert call("get_plan", **HOT_SPOT).inspection_years == expected
    assert call("post_plan", body=models.HotSpot.from_dict(HOT_SPOT)).inspection_years == expected
    assert call("evaluate", body=models.GivenPlan.from_dict(HOT_SPOT | {"inspection_years": expected})).meets_threshold
    programme = call("plans", body=models.HotSpotList.from_dict(several)).to_dict()
    assert [plan["inspection_years"] for plan in programme["plans"]] == [expected, expected]
    assert isinstance(call("system", body=models.SystemRequest.from_dict(system)), models.SystemPlan)
    call("check", body=models.HotSpotList.from_dict(several))
    call("compare", body=models.TwoProgrammes.from_dict({"old": programme, "new": programme}))
    pack = call("pack", body=models.PackJsonBody.from_dict(programme)).to_dict()
    assert (pack["year"], [row["Hot spot"] for row in pack["rows"]]) == (expected[0], ["A", "B"])
    table = call("plans_file", body=models.HotSpotList.from_dict(several), format_=models.PlansFileFormat.CSV)
    assert [row["id"] for row in csv.DictReader(io.TextIOWrapper(table.payload))] == ["A", "B"]
    book = call("system_file", body=models.SystemRequest.from_dict(system), format_=models.SystemFileFormat.XLSX)
    assert openpyxl.load_workbook(book.payload)["Plans"].max_row == 3
    book = call("pack_file", body=models.PackFileJsonBody.from_dict(programme), format_=models.PackFileFormat.XLSX)
    assert openpyxl.load_workbook(book.payload).sheetnames
    call("thresholds", **HOT_SPOT)
    call("sensitivity", body=models.HotSpot.from_dict(HOT_SPOT))
    call("get_corrosion", **plate)
    call("post_corrosion", body=models.CorrodingPlate.from_dict(plate))
    call("cycles", body=record())
    call("monitor", body=record(), **HOT_SPOT)
    for name in ("template", "database", "healthz", "metrics"):
        call(name)
    described = client.get("/openapi.json").json()["paths"].values()
    assert called == {operation["operationId"] for path in described for operation in path.values()}
