import contextlib
import json
import logging
import os
import shutil
import signal
import socket
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import httpx
import pytest
from fastapi.testclient import TestClient
from prometheus_client.parser import text_string_to_metric_families
from support import HOT_SPOT, ROOT, TINY_SPEC, changed, refusal, running_server, wait_until, workbook

import genrbi
from genrbi.readers.cells import LARGEST_FILE, MOST_ROWS
from genrbi.service import routes, server, workload
from genrbi.service.keys import configured_keys

REGISTER = "id,detail,t,fdf\nA,F,25,3\nB,F,x,3\n"


def metric(text, name, **labels):
    samples = (sample for family in text_string_to_metric_families(text) for sample in family.samples)
    return sum(s.value for s in samples if s.name == name and labels.items() <= s.labels.items())


def test_a_register_as_body_or_upload(client):
    expected = client.post("/v1/plans?threshold=1e-3", content=REGISTER).json()
    assert (expected["plans"][0]["threshold"], expected["errors"][0]["row"]) == (1e-3, 3)
    book = workbook(Data=[line.split(",") for line in REGISTER.split()])
    assert client.post("/v1/plans?threshold=1e-3", content=book).json()["plans"] == expected["plans"]
    assert (
        client.post("/v1/plans", files={"file": ("a\r\nb.csv", REGISTER)}, data={"threshold": "1e-3"}).json()
        == expected
    )
    response = client.post("/v1/plans?format=xlsx", files={"register": ("a.xlsx", book)})
    assert response.headers["content-disposition"] == 'attachment; filename="programme.xlsx"'
    assert (response.content[:2], response.headers["x-genrbi-refused-rows"]) == (b"PK", "1")
    assert "--data-binary" in client.post("/v1/plans", content=REGISTER.replace("\n", "")).json()["detail"]


@pytest.mark.parametrize(
    ("query", "field"), [("format=pdf", "format"), ("progress=1", "progress"), ("decimal=x", "decimal")]
)
def test_a_wrong_option(client, query, field):
    assert client.post(f"/v1/plans?{query}", content=REGISTER).json()["field"] == field


def test_an_upload_that_is_cut_short_is_not_planned(client):
    body = f'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n{REGISTER}'
    assert (
        client.post("/v1/plans", content=body, headers={"content-type": "multipart/form-data; boundary=b"}).status_code
        == 422
    )


@pytest.mark.parametrize("path", ["/v1/plan", "/v1/thresholds", "/v1/database"])
def test_text_for_operators(client, database, path):
    response = client.get(path, params=HOT_SPOT | {"format": "text"})
    assert response.headers["content-type"].startswith("text/plain")
    assert database.content_hash in response.text


def test_limits(client):
    def status(content, **headers):
        return client.post("/v1/plans", content=content, headers=headers).status_code

    assert status(b"[]", **{"content-length": str(LARGEST_FILE + 1)}) == 413
    assert status(json.dumps([{}] * (MOST_ROWS + 1))) == 413
    assert status("[" * 16 + "]" * 16) == 200
    assert status("[" * 17 + "]" * 17) == status("[" * 5000) == 422
    assert client.post("/v1/plan", content=iter([b" " * 2**19] * 3)).status_code == 413


@pytest.mark.slow
def test_100_000_rows_pass(client):
    rows = "".join(f"H{number},F,25,{3 + number / 1e4:.4f}\n" for number in range(100_000))
    response = client.post("/v1/plans?format=csv&service_life_years=4", content=f"id,detail,t,fdf\n{rows}")
    assert (response.headers["x-genrbi-refused-rows"], response.text.count("\n")) == ("0", 100_001)


def test_heavy_work_is_limited_and_holds_up_nothing_else(client, monkeypatch):
    entered, release, real = threading.Semaphore(0), threading.Event(), routes.plan_with_options

    def held(database, hot_spots, *rest):
        if len(hot_spots) > 1:
            entered.release()
            release.wait(60)
        return real(database, hot_spots, *rest)

    monkeypatch.setattr(routes, "plan_with_options", held)
    large = json.dumps([HOT_SPOT] * 2) + " " * workload.LARGEST_SMALL_BODY
    with ThreadPoolExecutor() as pool:
        running = [pool.submit(client.post, "/v1/plans", content=large) for _ in range(workload.MOST_LARGE_JOBS)]
        assert all(entered.acquire(timeout=60) for _ in running)
        others = (
            client.post("/v1/plans", content=large),
            client.get("/healthz"),
            client.get("/v1/plan", params=HOT_SPOT | {"method": "direct"}),
            client.post("/v1/plans", json=[HOT_SPOT]),
        )
        release.set()
    assert [response.status_code for response in others] == [429, 200, 200, 200]
    assert others[0].headers["retry-after"]
    assert all(future.result().is_success for future in running)
    assert client.post("/v1/plans", content=large).is_success


def test_behind_slow_small_batches_a_short_one_is_told_to_come_back(client, monkeypatch):
    entered, release, real = threading.Semaphore(0), threading.Event(), routes.plan_with_options

    def held(*arguments):
        entered.release()
        release.wait(60)
        return real(*arguments)

    monkeypatch.setattr(routes, "plan_with_options", held)
    monkeypatch.setattr(workload, "STALLED_SECONDS", 0.2)
    with ThreadPoolExecutor(8) as pool:
        running = []
        for _ in range(8):
            running.append(pool.submit(client.post, "/v1/plans", json=[HOT_SPOT]))
            assert entered.acquire(timeout=60)
        waiting = [client.post(path, json=[HOT_SPOT]) for path in ("/v1/plans", "/v1/check")]
        release.set()
    assert [(response.status_code, response.headers["retry-after"]) for response in waiting] == [(429, "5")] * 2
    assert all(future.result().is_success for future in running)
    assert client.post("/v1/check", json=[HOT_SPOT]).is_success


def test_api_keys(database, tmp_path, monkeypatch):
    (tmp_path / "keys").write_text("# The asset tool\r\nthird \r\n", "utf-8-sig")
    monkeypatch.setenv("GENRBI_API_KEYS", "first, second")
    client = TestClient(genrbi.create_app(database, api_keys=configured_keys(tmp_path / "keys")))
    for headers in ({"authorization": "bearer first"}, {"x-api-key": "second"}, {"authorization": "Bearer third"}):
        assert client.get("/v1/database", headers=headers).is_success
    for headers in ({}, {"x-api-key": "firs"}, {"x-api-key": ""}, {"authorization": "first"}, {"x-api-key": b"\xff"}):
        assert client.get("/v1/database", headers=headers).json()["status"] == 401
    assert [client.get(path).status_code for path in ("/", "/docs", "/healthz", "/metrics")] == [200, 200, 200, 401]
    (tmp_path / "keys").write_text("# none yet\n")
    assert refusal(configured_keys, tmp_path / "keys").field == "api_key_file"


@pytest.mark.parametrize(
    ("host", "keys", "warned"), [("0.0.0.0", "", True), ("0.0.0.0", "k", False), ("::1", "", False)]
)
def test_a_warning_for_listening_openly(database_path, monkeypatch, caplog, host, keys, warned):
    for name, value in (("GENRBI_API_KEYS", keys), ("GENRBI_DATABASE", "")):
        monkeypatch.setenv(name, value)
    for name in ("uvicorn.run", "signal.signal", "worker_app", "_log_to_standard_error"):
        monkeypatch.setattr(f"genrbi.service.server.{name}", lambda *_, **__: None)
    server.serve(database_path, host, 0, 1, None)
    assert ("no API key" in caplog.text) == warned


def test_metrics_and_logs(database, caplog):
    client = TestClient(genrbi.create_app(database))
    with caplog.at_level(logging.INFO, "genrbi"):
        client.get("/v1/plan", params=HOT_SPOT)
        client.get("/v1/plan?key=secret")
        client.get("/x%0Aforged%1B")
    text = client.get("/metrics").text
    assert [metric(text, "genrbi_requests_total", route="/v1/plan", status=s) for s in ("200", "422")] == [1, 1]
    assert metric(text, "genrbi_request_seconds_count", route="other") == 1
    assert metric(text, "genrbi_database_info", hash=database.content_hash) == 1
    lines = [record.getMessage() for record in caplog.records if record.name == "genrbi"]
    assert 'GET "/v1/plan" 200' in lines[0]
    assert all(line.isprintable() and "secret" not in line for line in lines)


@pytest.mark.slow
def test_two_workers_swap_databases_without_a_failed_or_mixed_answer(tmp_path):
    path, specs = tmp_path / "d.h5", [TINY_SPEC, changed(TINY_SPEC, model__initial_depth_mm=0.3)]
    expected = {}
    for spec in reversed(specs):
        digest = genrbi.build(spec, output=path)
        expected[digest] = genrbi.open_database(path).plan(HOT_SPOT).to_dict()
    new, old = expected
    done, seen = threading.Event(), []

    def ask(url):
        while not done.is_set() and len(seen) < 20_000:
            answer = httpx.post(f"{url}/v1/plans", json=[HOT_SPOT] * 20, trust_env=False, verify=False).json()
            assert answer["plans"] == [expected[answer["database"]]] * 20
            seen.append(answer["database"])

    with (
        running_server(tmp_path / "log", "--database", path, "--workers", 2) as (url, process),
        ThreadPoolExecutor() as pool,
    ):

        def figure(name, **labels):
            return metric(httpx.get(f"{url}/metrics", trust_env=False, verify=False).text, name, **labels)

        asking = pool.submit(ask, url)
        try:
            wait_until(lambda: figure("genrbi_database_info", hash=old) == 2)
            path.write_bytes(path.read_bytes()[:-1000])
            wait_until(lambda: figure("genrbi_database_reloads_total", outcome="rejected") >= 2)
            assert set(seen) == {old}
            genrbi.build(specs[1], output=path)
            wait_until(lambda: figure("genrbi_database_info", hash=new) == 2 and (seen[-1] == new or asking.done()))
        finally:
            done.set()
        asking.result()
        assert figure("genrbi_requests_total", route="/v1/plans", status="200") >= len(seen) - 1
    assert process.returncode == 0
    assert "Rejected the new database" in (tmp_path / "log").read_text()


@pytest.mark.slow
def test_shutdown_finishes_what_is_under_way(database_path, tmp_path):
    body = json.dumps([HOT_SPOT] * 3000).encode()
    with running_server(tmp_path / "log", "--database", database_path) as (url, process):
        with socket.create_connection(("127.0.0.1", httpx.URL(url).port)) as connection:
            connection.sendall(
                b"POST /v1/plans HTTP/1.1\r\nHost: x\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n" % len(body)
            )
            reader = connection.makefile("rb")
            assert b"100" in reader.readline()
            process.send_signal(signal.SIGTERM)
            wait_until(lambda: "Shutting down" in (tmp_path / "log").read_text())
            connection.sendall(body)
            assert reader.read().endswith(b"}\n\r\n0\r\n\r\n")
        assert process.wait(60) == 0


def test_kernels_run_where_nothing_can_be_written(tmp_path):
    """A file in the place of the cache folder stops root from writing too."""
    shutil.copytree(Path(genrbi.__file__).parent, tmp_path / "genrbi", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in [path.parent for path in tmp_path.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    blocked = str(tmp_path / "genrbi" / "py.typed")
    code = "import genrbi.planning.decision.expected_cost as c, numpy; "
    code += "print(c.discounted(numpy.ones((3, 1)), 1.0, 0), c.__file__)"
    environment = os.environ | {"GENRBI_CACHE_DIR": blocked, "HOME": blocked, "XDG_CACHE_HOME": blocked}
    printed = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert printed.stdout.startswith(f"(0.5, 0.5, 0.5) {tmp_path}"), printed.stderr


@pytest.mark.newest
def test_the_committed_openapi_file_is_current(client):
    committed = json.loads((ROOT / "service" / "openapi.json").read_text())
    assert client.get("/openapi.json").json() == committed, "Run `make openapi`."


@pytest.mark.slow
def test_schemathesis_finds_no_server_error(database_path, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    with running_server(tmp_path / "log", "--database", database_path) as (url, _), contextlib.chdir(tmp_path):
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{url}/openapi.json", "--checks", checks]
        options = [
            "--seed",
            "1",
            "--max-examples",
            "30",
            "--phases",
            "examples,fuzzing",
            "--suppress-health-check",
            "all",
        ]
        result = subprocess.run(
            [*command, *options], capture_output=True, text=True, env=os.environ | {"NO_PROXY": "127.0.0.1"}
        )
    assert result.returncode == 0, result.stdout[-6000:]
    log = (tmp_path / "log").read_text()
    assert log.count('"/v1/plan" 422') > 10
    assert "Traceback" not in log
