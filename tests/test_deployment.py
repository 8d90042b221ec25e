"""The compose file is validated and its commands are run. No container is started."""

import json
import subprocess
import sys

import httpx
import pytest
import yaml
from support import HOT_SPOT, ROOT, TINY_SPEC, run_cli, running_server

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_the_compose_file_follows_the_compose_specification():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout


def test_the_image_copies_what_exists_and_does_not_run_as_root():
    lines = [line.split() for line in (ROOT / SERVICES["service"]["build"]["dockerfile"]).read_text().splitlines()]
    assert all((ROOT / name).exists() for words in lines if words[:1] == ["COPY"] for name in words[1:-1])
    assert int([words[1] for words in lines if words[:1] == ["USER"]][-1]) > 0


@pytest.mark.slow
def test_the_service_answers_from_what_the_builder_wrote(tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(TINY_SPEC))
    places = {
        "/specs/${GENRBI_SPEC:-default.toml}": tmp_path / "spec.json",
        "/data/genrbi.h5": tmp_path / "genrbi.h5",
        "0.0.0.0": "127.0.0.1",
    }
    build, serve = ([places.get(word, word) for word in SERVICES[name]["command"]] for name in ("builder", "service"))
    assert all("data:/data" in service["volumes"] for service in SERVICES.values())
    digest = run_cli(*build).out.strip()
    assert (serve[0], serve[-2]) == ("serve", "--port")
    with running_server(tmp_path / "log", *serve[1:-2]) as (url, _):
        assert httpx.get(f"{url}/v1/plan", params=HOT_SPOT, trust_env=False).json()["database"] == digest
