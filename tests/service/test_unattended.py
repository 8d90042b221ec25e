import asyncio
import shutil
import threading
from pathlib import Path

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from support import HOT_SPOT, TINY_SPEC, wait_until

import genrbi
from genrbi._core.stopping import checkpoint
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
        asyncio.run(Lane("calculations", 1, 1, seconds).run(receive, endless))
