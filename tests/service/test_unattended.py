import asyncio
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import httpx
import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from support import HOT_SPOT, TINY_SPEC, running_server, wait_until

import genrbi
from genrbi._core.stopping import checkpoint
from genrbi.service import gathering
from genrbi.service.memory import Allowance
from genrbi.service.metrics import SHARED_FOLDER, Metrics
from genrbi.service.workload import Lane


def test_head_and_allow(client):
    assert client.head("/healthz").status_code == 200
    assert set(client.delete("/v1/plan").headers["allow"].split(", ")) == {"GET", "HEAD", "POST"}


def test_cors_is_opt_in(client, database):
    ours = {"Origin": "https://assets.example"}
    assert "access-control-allow-origin" not in client.get("/healthz", headers=ours).headers
    allowing = TestClient(genrbi.create_app(database, cors_origins=[ours["Origin"]]))
    assert allowing.get("/healthz", headers=ours).headers["access-control-allow-origin"] == ours["Origin"]
    other = allowing.get("/healthz", headers={"Origin": "https://other.example"})
    assert "access-control-allow-origin" not in other.headers


def test_a_system_of_too_many_hot_spots_is_too_large(client):
    hot_spots = [HOT_SPOT | {"id": str(number)} for number in range(5001)]
    assert client.post("/v1/system", json={"hot_spots": hot_spots}).status_code == 413


def test_a_mounted_application_reloads(database_path, tmp_path):
    path = Path(shutil.copy(database_path, tmp_path))
    outer = FastAPI()
    outer.mount("/rbi", genrbi.create_app(path))
    with TestClient(outer) as client:
        before = client.get("/rbi/v1/database").text
        genrbi.build(TINY_SPEC, output=path)
        wait_until(lambda: client.get("/rbi/v1/database").text != before)
        assert client.get("/rbi/v1/database").status_code == 200


@pytest.mark.parametrize(("leaves", "seconds", "error"), [(True, 600, ClientDisconnect), (False, 0, HTTPException)])
def test_endless_work_stops(leaves, seconds, error):
    started = threading.Event()

    def endless():
        started.set()
        while True:
            checkpoint()

    async def receive():
        while not (leaves and started.is_set()):
            await asyncio.sleep(0.01)
        return {"type": "http.disconnect"}

    with pytest.raises(error):
        asyncio.run(Lane("calculations", 1, 1, Allowance(450, seconds)).run(receive, endless))


def test_look_ups_that_arrive_together_each_get_their_own_answer(database, monkeypatch):
    sizes = []
    plans_at_once = gathering.plans_at_once
    monkeypatch.setattr(gathering, "plans_at_once", lambda each: sizes.append(len(each)) or plans_at_once(each))
    hot_spots = [HOT_SPOT | {"fdf": 0.5 + n / 4, "service_life_years": 20 + n} for n in range(20)]

    async def ask():
        transport = httpx.ASGITransport(genrbi.create_app(database))
        async with httpx.AsyncClient(transport=transport, base_url="http://genrbi.test") as client:
            refused = HOT_SPOT | {"thickness_mm": 400}
            return await asyncio.gather(*(client.get("/v1/plan", params=each) for each in [refused, *hot_spots]))

    refused, *answers = asyncio.run(ask())
    assert refused.status_code == 422
    assert [answer.json() for answer in answers] == [database.plan(each).to_dict() for each in hot_spots]
    assert {answer.json()["status"] for answer in answers} == {"met", "not_met"}
    assert max(sizes) > 1


def test_look_ups_of_two_databases_are_kept_apart_and_outlive_a_cancelled_one(database, tmp_path):
    genrbi.build(TINY_SPEC, output=tmp_path / "other.h5")
    other = genrbi.open_database(tmp_path / "other.h5")
    gatherer = gathering.Gatherer()

    async def ask():
        hot_spot = genrbi.HotSpot.parse(HOT_SPOT)
        cancelled, *tasks = (
            asyncio.create_task(gatherer.plan(each.generic, hot_spot)) for each in (database, other, database)
        )
        await asyncio.sleep(0)
        cancelled.cancel()
        return await asyncio.gather(*tasks)

    assert asyncio.run(ask()) == [other.plan(HOT_SPOT), database.plan(HOT_SPOT)]


def test_a_dead_worker_serves_no_database(tmp_path, monkeypatch):
    monkeypatch.setenv(SHARED_FOLDER, str(tmp_path))
    code = "from genrbi.service.metrics import Metrics; Metrics().database.labels('abc').set(1); input('ready\\n')"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        worker.stdout.readline()
        assert b'genrbi_database_info{hash="abc"} 1' in Metrics().exposition()
        worker.kill()
    assert b'hash="abc"' not in Metrics().exposition()


@pytest.mark.slow
def test_behind_a_proxy(database_path, tmp_path):
    log = tmp_path / "log"
    with running_server(log, "--database", database_path, "--root-path", "rbi/") as (url, _):
        client = httpx.Client(base_url=url, trust_env=False, verify=False)
        assert "/rbi/openapi.json" in client.get("/docs").text
        forwarded = {"X-Forwarded-For": 'someone GET "/forged" 200'}
        assert client.get("/v1/plan", params=HOT_SPOT, headers=forwarded).json()["status"] == "met"
    assert r'"someone GET \"/forged\" 200" GET "/v1/plan" 200' in log.read_text()
