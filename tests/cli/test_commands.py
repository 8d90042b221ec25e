import json
import shutil

import httpx
import pytest
from support import HOT_SPOT, ROOT, TINY_SPEC, run_cli, running_server

import genrbi
from genrbi.cli.hot_spot_options import HOT_SPOT_OPTIONS

OPTIONS = ("--detail", "F", "--fdf", "3", "--thickness-mm", "25")
STUDY = ROOT / "examples" / "studies" / "constant-geometry.toml"


def test_every_field_is_an_option():
    assert set(HOT_SPOT_OPTIONS) == set(genrbi.HotSpot.model_fields)


def test_every_public_name_can_be_imported():
    assert all(getattr(genrbi, name).__doc__ for name in genrbi.__all__)


def test_plan(database_path, database, tmp_path):
    command, plan = ("plan", *OPTIONS, "--database", database_path), database.plan(HOT_SPOT)
    assert json.loads(run_cli(*command, "--format", "json").out) == plan.to_dict()
    table = run_cli(*command)
    assert (table.code, table.err) == (0, "")
    assert ", ".join(map(str, plan.inspection_years)) in table.out
    assert run_cli(*command, "--output", tmp_path / "plan.txt").out == ""
    assert (tmp_path / "plan.txt").read_text() == table.out
    assert "\x1b" not in run_cli(*command, "--id", "\x1b[2J").out


def test_evaluate_and_thresholds(database_path):
    given = run_cli("evaluate", *OPTIONS, "--inspection-years", "10,15", "--database", database_path)
    assert "NOT MET" in given.out
    assert run_cli("thresholds", *OPTIONS, "--database", database_path).out.count("cheapest") == 1


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (("--fdf", "nan"), "fdf"),
        (("--fdf", "1e999"), "fdf"),
        (("--fdf", "0.1"), "0.5 to 100"),
        (("--fdf", "3", "--fatigue-life-years", "60"), "fatigue_life_years"),
        (("--fdf", "3", "--treshold", "1"), "--treshold"),
        (("--fdf", "3", "--database", "absent.h5"), "absent.h5"),
    ],
)
def test_bad_input_exits_with_2(database_path, arguments, named):
    result = run_cli("plan", "--detail", "F", "--thickness-mm", "25", "--database", database_path, *arguments)
    assert (result.code, result.out) == (2, "")
    assert named in result.err


def test_build_info_and_verify(tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(TINY_SPEC))
    built = run_cli("build", tmp_path / "spec.json", "--output", tmp_path / "new" / "d.h5")
    assert "Planning" in built.err
    assert built.out.strip() in run_cli("info", "--database", tmp_path / "new" / "d.h5").out
    verified = run_cli("verify", "--database", tmp_path / "new" / "d.h5", "--points", 20, "--format", "json")
    assert (verified.code, json.loads(verified.out)["points"]) == (0, 20)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_study_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "s.toml").write_text("# 20 °C\n" + STUDY.read_text(), encoding, newline="\r\n")
    assert json.loads(run_cli("study", tmp_path / "s.toml", "--format", "json").out)["inspection_years"] == [
        9,
        14,
        20,
        27,
    ]


def test_a_study_by_monte_carlo_shows_its_errors():
    assert "±" in run_cli("study", STUDY, "--engine", "monte-carlo", "--samples", "2e4").out


def test_serve(database_path, database, tmp_path):
    with running_server(tmp_path / "log", "--database", database_path) as (url, _):
        assert httpx.get(f"{url}/v1/plan", params=HOT_SPOT, trust_env=False).json() == database.plan(HOT_SPOT).to_dict()


@pytest.mark.parametrize(
    ("command", "victim"),
    [
        ("system systems/monopile.toml", "systems/monopile.toml"),
        ("system systems/capacities.toml", "systems/loads.csv"),
        ("system named.toml", "registers/template.csv"),
        ("study studies/constant-geometry.toml", "studies/constant-geometry.toml"),
        ("plan --detail F --fdf 3 --thickness-mm 25", "small.h5"),
        ("check registers/jacket.csv --log registers/jacket-log.csv", "registers/jacket-log.csv"),
        ("monitor cycles monitoring/gauges.csv --modes monitoring/modes.csv", "monitoring/modes.csv"),
        ("monitor sense monitoring/gauges.csv --modes monitoring/modes.csv", "monitoring/gauges.csv"),
    ],
)
def test_no_result_is_written_over_a_file_that_was_read(database_path, tmp_path, monkeypatch, command, victim):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    shutil.copy(database_path, tmp_path / "small.h5")
    (tmp_path / "registers" / "template.csv").write_text("id,detail,thickness_mm,fdf\nA,F,25,3\n")
    (tmp_path / "named.toml").write_text('register = "registers/template.csv"\ncollapse_probability = 0.1\n')
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("GENRBI_DATABASE", "small.h5")
    before = (tmp_path / victim).read_bytes()
    result = run_cli(*command.split(), "--output", tmp_path / victim)
    assert (result.code, "would replace the input" in result.err) == (2, True), result.err
    assert (tmp_path / victim).read_bytes() == before
