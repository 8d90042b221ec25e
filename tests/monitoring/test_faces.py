import json

import numpy as np
import pytest
from support import HOT_SPOT, ROOT, run_cli

EXAMPLE = ROOT / "examples" / "monitoring"
GAUGES, MODES = EXAMPLE / "gauges.csv", EXAMPLE / "modes.csv"
FILES = {"record": GAUGES.read_bytes(), "modes": MODES.read_bytes()}
ASTM = b"-2\n1\n-3\n5\n-1\n3\n-4\n4\n-2\n"


def answer(*arguments):
    result = run_cli("monitor", *arguments, "--format", "json")
    assert result.code == 0, result.err
    return json.loads(result.out)


def test_cycles_by_command_body_and_upload(client, tmp_path):
    (path := tmp_path / "astm.csv").write_bytes(ASTM)
    counted = answer("cycles", path)
    assert (counted["ranges_mpa"], counted["counts"]) == ([3, 4, 6, 8, 9], [0.5, 1.5, 0.5, 1, 0.5])
    assert client.post("/v1/cycles", content=ASTM).json() == counted
    assert client.post("/v1/cycles", files={"record": ASTM, "modes": b""}, data={"unit": ""}).json() == counted


def test_separate_steps_give_the_one_commands_answer(client, database_path, tmp_path):
    hot_spot = ("--detail", "F", "--fdf", 3, "--thickness-mm", 25, "--database", database_path)
    whole = answer("plan", GAUGES, "--modes", MODES, *hot_spot)
    assert client.post("/v1/monitor?detail=F", files=FILES, data={"fdf": 3, "thickness_mm": 25}).json() == whole
    sensed, saved = tmp_path / "sensed.csv", tmp_path / "cycles.json"
    assert answer("sense", GAUGES, "--modes", MODES, "--output", sensed)["sensing"] == whole["sensing"]
    saved.write_text(json.dumps(answer("cycles", sensed)))
    update = answer("update", saved, *hot_spot)["update"]
    assert (update["fdf"], update["stress_cov"]) == pytest.approx([whole["update"][n] for n in ("fdf", "stress_cov")])
    ours, truth = (np.loadtxt(p, delimiter=",", skiprows=n) for p, n in ((sensed, 2), (EXAMPLE / "true_stress.csv", 1)))
    assert np.array_equal(ours[:, 0], truth[:, 0])
    assert np.std(ours[:, 1] - truth[:, 1]) < 0.03 * np.std(truth[:, 1])
    assert "Before" in run_cli("monitor", "plan", saved, *hot_spot).out


def test_bad_input_exits_with_2_and_the_input_is_never_replaced(tmp_path):
    (path := tmp_path / "gap.csv").write_bytes(b"1\nnan\n2\n")
    for arguments in ([path], [tmp_path / "absent.csv"], [path, "--skip-gaps", "--output", path]):
        assert run_cli("monitor", "cycles", *arguments).code == 2
    assert answer("cycles", path, "--skip-gaps")["gaps"] == 1


@pytest.mark.parametrize(
    ("path", "sent", "field"),
    [
        ("/v1/cycles?fdf=3", {"content": ASTM}, "fdf"),
        ("/v1/cycles?unit=kN", {"content": ASTM}, "unit"),
        ("/v1/cycles", {"content": b"\x93NUMPY\x01"}, "record"),
        ("/v1/cycles", {"files": {"modes": ASTM}}, "record"),
        ("/v1/cycles", {"content": b'{"ranges_mpa": [NaN], "counts": [1]}'}, "ranges_mpa[0]"),
        ("/v1/monitor", {"content": ASTM, "params": HOT_SPOT}, "sampling_rate_hz"),
        ("/v1/monitor", {"files": FILES, "params": {"detail": "F", "fdf": 3}}, "thickness_mm"),
    ],
)
def test_the_service_names_bad_input(client, path, sent, field):
    response = client.post(path, **sent)
    assert (response.status_code, response.json()["field"]) == (422, field)
