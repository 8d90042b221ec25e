"""Both promises, for each release: what it offered is still offered, and what it saved still opens whole.

Each folder here was written by `surface.py` on the release that it is named after. Never edit one.
"""

import json
import runpy
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from support import run_cli

import genrbi

HERE = Path(__file__).parent
RECORDER = runpy.run_path(str(HERE / "surface.py"))
DATABASE = RECORDER["DATABASE"]
RELEASES = {path.parent.name: json.loads(path.read_text()) for path in sorted(HERE.glob("*/surface.json"))}
# Our default sizing error was echoed as if it had been given. Sent again, it put off the next look at a known crack.
CORRECTED = {
    ("plan in service", "hot_spot.history.sizing_std_mm"),
    ("programme", "plans.hot_spot.history.sizing_std_mm"),
}
SAVED = sorted(str(path.relative_to(HERE)) for name in RECORDER["SAVED"] for path in HERE.glob(f"*/{name}.json"))


@pytest.fixture(scope="module")
def client():
    with TestClient(genrbi.create_app(genrbi.open_database(DATABASE))) as client:
        yield client


@pytest.fixture(scope="module")
def today(client):
    return RECORDER["surface"](client)[0]


def test_every_release_is_recorded():
    assert set(RELEASES) >= {"0d2681f", "2a3883d"}
    assert {path.split("/")[0] for path in SAVED} == set(RELEASES)


@pytest.mark.parametrize("heading", ["attributes", "flags", "routes", "keys"])
@pytest.mark.parametrize("release", RELEASES)
def test_nothing_is_taken_away(today, release, heading):
    then, now = RELEASES[release][heading], today[heading]
    assert then.keys() - now.keys() == set()
    gone = {(name, each) for name in then for each in then[name] if each not in now[name]}
    assert gone == (CORRECTED if (release, heading) == ("0d2681f", "keys") else set())


@pytest.mark.parametrize("release", RELEASES)
def test_a_call_means_what_it_did(today, release):
    broken = []
    for name, parameters in RELEASES[release]["calls"].items():
        now = {each.split()[1].partition("=")[0]: (place, each) for place, each in enumerate(today["calls"][name])}
        for place, old in enumerate(parameters):
            kind, _, declared = old.partition(" ")
            new_place, new = now.pop(declared.partition("=")[0], (None, " "))
            new_kind, _, new_declared = new.partition(" ")
            is_taken = new_kind == kind or (new_kind == "positional_or_keyword" and not kind.startswith("var_"))
            is_in_place = new_place == place or not kind.startswith("positional")
            keeps_default = "=" not in declared or new_declared == declared
            broken += [(name, old, new)] * (not (is_taken and is_in_place and keeps_default))
        broken += [(name, None, new) for _, new in now.values() if "=" not in new and not new.startswith("var_")]
    assert not broken, "\n".join(map(str, broken))


@pytest.mark.parametrize("release", RELEASES)
def test_columns_and_sheets_keep_their_names_and_their_order(today, client, release):
    """The first release's workbook headers are those of `headers=names`."""
    now = RECORDER["tables"](client, headers="names") if release == "0d2681f" else today["tables"]
    then = RELEASES[release]["tables"]
    assert {name: [each for each in now[name] if each in then[name]] for name in then} == then


@pytest.mark.parametrize("saved", SAVED)
def test_a_saved_programme_opens_whole(saved):
    path = HERE / saved
    document = json.loads(path.read_text())
    changes = genrbi.compare_programmes(document, document)
    assert (changes.hot_spots, changes.programme, changes.unchanged) == ([], [], len(document["plans"]))

    is_system = "system_threshold" in document
    result = run_cli("system" if is_system else "plan", path, "--database", DATABASE, "--format", "json")
    assert result.out, result.err
    again = json.loads(result.out)
    for old, new in zip(document["plans"], again["plans"], strict=True):
        stated = {name: value for name, value in old["hot_spot"].items() if value is not None}
        for entry in stated.get("history", ()) if saved.startswith("0d2681f") else ():
            entry.pop("sizing_std_mm", None)  # The one migration: see CORRECTED.
        assert {name: new["hot_spot"][name] for name in stated} == stated
        assert new.get("extra_columns") == old.get("extra_columns")


def test_the_first_releases_programme_is_planned_and_compared_as_its_files_are(client):
    old = json.loads((HERE / "0d2681f" / "programme.json").read_text())
    from_files = client.post("/v1/plans", **RECORDER["REGISTER"]).json()
    fed_back = client.post("/v1/plans", json=old).json()
    assert [plan["inspection_years"] for plan in fed_back["plans"]] == [
        p["inspection_years"] for p in from_files["plans"]
    ]
    assert "sizing error of 0.5 mm" in " ".join(notice["message"] for notice in fed_back["notices"])
    changes = genrbi.compare_programmes(old, from_files)
    assert [change.field for change in changes.programme] == ["version"]
    assert not any(each.inputs or each.findings_added or each.findings_removed for each in changes.hot_spots)
    assert "finding_removed" not in [notice.code for notice in changes.notices]
