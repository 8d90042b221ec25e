"""A program written against the first release, run on that release's database.

The lists are that release's own: never take anything away.
"""

import dataclasses
import io
import json
from collections import defaultdict

import httpx
import numpy as np
import openpyxl
import pytest
from fastapi.testclient import TestClient
from support import ROOT, TINY_SPEC, run_cli, running_server, workbook

import genrbi

WORKBOOK_HEADERS = {
    "Plans": [
        "status", "id", "inspection_years", "calendar_years", "additional_years", "threshold", "meets_threshold",
        "peak_annual_failure_probability", "equivalent_fdf", "expected_cost_inspection", "expected_cost_repair",
        "expected_cost_failure", "expected_cost_total", "fixed_interval_cost", "detail", "thickness_mm", "fdf",
        "fatigue_life_years", "service_life_years", "environment", "stress_cov", "ndt", "row", "notes", "Drawing",
    ],
    "Schedule": ["status", "id", *range(1, 21)],
    "By year": [
        "year", "inspections", "expected_cost_inspection", "expected_cost_repair", "expected_cost_failure",
        "expected_cost_total",
    ],
    "Refused": ["row", "id", "field", "message"],
}  # fmt: skip
HOT_SPOT_FIELDS = [
    "cycles_per_year", "weibull_shape", "log_n_std", "miner_cov", "initial_depth_mm", "initial_aspect_ratio",
    "footprint_ratio", "degree_of_bending", "paris_exponent", "initiation_share", "id", "detail", "thickness_mm", "fdf",
    "fatigue_life_years", "service_life_years", "environment", "stress_cov", "ndt", "threshold", "threshold_kind",
    "target_reliability_index", "max_threshold", "cost_inspection", "cost_repair", "cost_failure", "discount_rate",
    "repair_rule", "method", "commissioned_year", "campaign_years", "campaign_interval_years", "history",
    "current_year", "original_service_life_years",
]  # fmt: skip
ROUTES = {
    "GET /healthz": "Health",
    "POST /v1/plan": "Plan",
    "GET /v1/plan": "Plan",
    "POST /v1/evaluate": "Plan",
    "GET /v1/thresholds": "Thresholds",
    "POST /v1/plans": "Plans",
    "POST /v1/system": "SystemPlan",
    "GET /v1/template": None,
    "GET /v1/database": "DatabaseInfo",
    "GET /metrics": None,
    "POST /v1/cycles": "SavedCycles",
    "POST /v1/monitor": "MonitoredPlan",
}
# The keys of each kind of answer. After a colon stands the kind of what that key holds.
KEYS = {
    "ProblemDocument": "type title status detail field value allowed errors:Problem",
    "Health": "status database",
    "Plan": (
        "inspection_years inspection_times threshold meets_threshold method adjusted annual_failure_probability "
        "expected_cost:ExpectedCost warnings calendar_years current_year overdue equivalent_fdf additional_years "
        "cumulative_failure_probability hot_spot database"
    ),
    "Thresholds": (
        "thresholds:ThresholdPlan fixed_intervals:IntervalPlan optimal_threshold "
        "uninspected_annual_failure_probability hot_spot database"
    ),
    "Plans": "plans:RegisterPlan errors:RowError warnings database programme:ProgrammeSummary",
    "SystemPlan": (
        "plans:Plan annual_system_failure_probability meets_threshold system_threshold intact_collapse_probability "
        "future_credit without_future_credit probability_of_no_indication campaigns:Campaign "
        "expected_cost:SystemCost alone:Alone updates:SystemUpdate dependent_inspection:InspectionValue "
        "monitoring:MonitoringValue database warnings"
    ),
    "DatabaseInfo": (
        "name hash format_version built_by threshold_kind plan_count horizon_years reference_life_years axes "
        "largest_calibration_residual verification spec"
    ),
    "SavedCycles": "ranges_mpa counts samples duration_s binned gaps sensing:Sensing warnings",
    "MonitoredPlan": "before:Plan after:Plan update:MonitoringUpdate sensing:Sensing warnings",
    "Problem": "field message value allowed",
    "ExpectedCost": "inspection repair failure total",
    "ThresholdPlan": (
        "inspection_years inspection_times threshold meets_threshold method adjusted annual_failure_probability "
        "expected_cost:ExpectedCost warnings cheapest"
    ),
    "IntervalPlan": (
        "inspection_years inspection_times threshold meets_threshold method adjusted annual_failure_probability "
        "expected_cost:ExpectedCost warnings cheapest interval_years"
    ),
    "RegisterPlan": (
        "inspection_years inspection_times threshold meets_threshold method adjusted annual_failure_probability "
        "expected_cost:ExpectedCost warnings hot_spot database extra_columns"
    ),
    "RowError": "row id field message",
    "ProgrammeSummary": (
        "hot_spots inspections expected_cost:ExpectedCost calendar by_year:ProgrammeYear "
        "fixed_interval:FixedInterval not_meeting_threshold:Shortfall"
    ),
    "Campaign": "year hot_spots campaign_cost",
    "SystemCost": "inspection repair failure campaigns total",
    "Alone": "inspections campaigns expected_cost meets_threshold saving saving_share",
    "SystemUpdate": "id equivalent_fdf_alone equivalent_fdf",
    "InspectionValue": "id year probability_of_indication value benefits:Benefit",
    "MonitoringValue": (
        "year expected_cost value_of_information_and_action value_of_information outcomes:MonitoringOutcome"
    ),
    "Sensing": "bias cov checked gauges:GaugeQuality hot_spot modes condition_number",
    "MonitoringUpdate": (
        "fdf fatigue_life_years stress_cov record_days weibull_scale_mpa:Estimates cycles_per_year:Estimates "
        "damage_per_year:Estimates weibull_shape record_weight stress_cov_parts bias_factor sn_class "
        "thickness_factor"
    ),
    "ProgrammeYear": "year inspections expected_cost:ExpectedCost",
    "FixedInterval": (
        "interval_years inspections expected_cost:ExpectedCost not_meeting_threshold saving saving_share"
    ),
    "Shortfall": "row id reason additional_years",
    "Benefit": "id value fdf_if_no_indication fdf_if_indication",
    "MonitoringOutcome": (
        "loading probability campaign_years expected_cost meets_threshold annual_system_failure_probability"
    ),
    "GaugeQuality": "name trac cod bias cov faulty",
    "Estimates": "prior measured posterior",
}

DATABASE = ROOT / "tests" / "grid" / "released" / "format-1.h5"
CALLS = json.loads((ROOT / "tests" / "releases" / "0d2681f" / "surface.json").read_text())["calls"]
RECORDED = json.loads(DATABASE.with_suffix(".json").read_text())
GAUGES = ROOT / "examples" / "monitoring" / "gauges.csv"
MODES = ROOT / "examples" / "monitoring" / "modes.csv"
STUDY = ROOT / "examples" / "studies" / "constant-geometry.toml"

PLAIN = {"detail": "F", "fdf": 3, "thickness_mm": 25}
STATED = {
    "id": "A",
    "detail": "F",
    "thickness_mm": 25,
    "fatigue_life_years": 60,
    "service_life_years": 18,
    "environment": "air",
    "stress_cov": 0.25,
    "ndt": "own",
    "threshold": 3e-4,
    "threshold_kind": "annual",
    "max_threshold": 1e-3,
    "cost_inspection": 0.002,
    "cost_repair": 0.02,
    "cost_failure": 2,
    "discount_rate": 0.04,
    "repair_rule": "as_no_indication",
    "method": "direct",
    "cycles_per_year": 4e6,
    "weibull_shape": 0.85,
    "log_n_std": 0.21,
    "miner_cov": 0.25,
    "initial_depth_mm": 0.1,
    "initial_aspect_ratio": 0.25,
    "footprint_ratio": 1.2,
    "degree_of_bending": 0.3,
    "paris_exponent": 3.1,
    "initiation_share": 0.05,
}
IN_SERVICE = PLAIN | {
    "commissioned_year": 2015,
    "current_year": 2020,
    "original_service_life_years": 18,
    "history": [{"year": 4, "outcome": "no_indication"}],
    "campaign_years": [2030],
}
CUMULATIVE = PLAIN | {"target_reliability_index": 3.3, "campaign_interval_years": 2}
HOT_SPOTS = STATED, IN_SERVICE, CUMULATIVE
SYSTEM = {
    "hot_spots": [PLAIN | {"id": "A", "history": [{"year": 2, "outcome": "no_indication"}]}, PLAIN | {"id": "B"}],
    "collapse_probability": 0.05,
    "system_threshold": 1e-4,
    "correlation": 0.5,
    "monitoring": {"cost": 0.001},
    "dependent_inspection": {"id": "A", "year": 6},
}
REGISTER = "id,detail,thickness_mm,fdf,Drawing\nA,F,25,3,D-1\nB,F,25,2,D-2\nC,F,-1,3,D-3\n"
LOG = "id,year,outcome\nA,3,no_indication\n"
SAVED_CYCLES = {"ranges_mpa": [20, 60], "counts": [9e5, 2e4], "duration_s": 3.2e7}


@pytest.fixture(scope="module")
def released():
    return genrbi.open_database(DATABASE)


def read_keys(answer, kind, found):
    """Note in `found` each released key, or attribute, that an answer or its parts hold."""
    for part in answer if isinstance(answer, list | tuple) else [answer]:
        for key in KEYS[kind].split():
            name, _, inner = key.partition(":")
            if name in part if isinstance(part, dict) else hasattr(part, name):
                found[kind].add(key)
                if inner:
                    read_keys(part[name] if isinstance(part, dict) else getattr(part, name), inner, found)


def missing_keys(found):
    return {f"{kind}.{key}" for kind, keys in found.items() for key in set(KEYS[kind].split()) - keys}


def assert_attributes(result, kind):
    found = defaultdict(set)
    read_keys(result, kind, found)
    assert found
    assert missing_keys(found) == set()


def rebuilt(result):
    """A result made anew from its attributes, through the released arguments of its constructor."""
    names = [each.split()[1].partition("=")[0] for each in CALLS[type(result).__name__]]
    return type(result)(**{name: getattr(result, name) for name in names})


def test_the_released_database_gives_its_recorded_answers(released):
    assert released.content_hash == RECORDED["hash"]
    for answer in RECORDED["answers"]:
        plan = released.plan(answer["request"])
        assert plan.inspection_years == answer["inspection_years"]
        assert plan.expected_cost.total == pytest.approx(answer["total_cost"], rel=1e-5)


def test_hot_spots_in_python(released):
    assert {name for hot_spot in HOT_SPOTS for name in hot_spot} == set(HOT_SPOT_FIELDS)
    for fields in HOT_SPOTS:
        hot_spot = genrbi.HotSpot.parse(fields)
        assert all(hasattr(hot_spot, name) for name in HOT_SPOT_FIELDS)
        plan = released.plan(hot_spot)
        assert plan == released.plan(**fields) == released.plan(genrbi.HotSpot(**fields))
        assert_attributes(plan, "Plan")
        assert rebuilt(plan).inspection_years == plan.to_dict()["inspection_years"]
        assert rebuilt(plan.expected_cost) == plan.expected_cost
    assert released.evaluate(PLAIN, inspection_years=[15]).meets_threshold is False
    comparison = released.thresholds(PLAIN)
    assert rebuilt(comparison).to_dict()["thresholds"] == comparison.to_dict()["thresholds"]
    batch = released.plans([PLAIN, PLAIN | {"id": "bad", "thickness_mm": -1}])
    assert rebuilt(batch).to_dict() == batch.to_dict()
    error = rebuilt(batch.errors[0])
    assert (len(batch.plans), error.row, error.id, error.field) == (1, 2, "bad", "thickness_mm")


def test_errors_in_python(released, tmp_path):
    with pytest.raises(genrbi.InputError) as caught:
        released.plan(PLAIN, thickness_mm=-1)
    problem = rebuilt(caught.value.problems[0])
    assert (problem.field, problem.value) == ("thickness_mm", -1)
    assert (
        genrbi.InputError.of("a", "b", 1, "c").problems == genrbi.InputError(genrbi.Problem("a", "b", 1, "c")).problems
    )
    with pytest.raises(genrbi.DatabaseError):
        genrbi.open_database(tmp_path / "absent.h5")
    assert all(
        issubclass(kind, genrbi.GenrbiError) for kind in (genrbi.InputError, genrbi.DatabaseError, genrbi.BuildError)
    )
    assert issubclass(genrbi.InputError, ValueError)


def test_databases_in_python(released, tmp_path):
    stages = []

    def progress(stage, done, total):
        stages.append(stage)

    path = tmp_path / "d.h5"
    content_hash = genrbi.build(TINY_SPEC, output=path, workers=1, scheduler=None, if_changed=True, progress=progress)
    assert genrbi.open_database(path, progress=progress).content_hash == content_hash
    assert rebuilt(genrbi.estimate_build(TINY_SPEC, workers=1)).plan_count == 6
    assert released.verify(3, seed=2, workers=1, progress=progress)["points"] == 3
    assert {"Planning", "Verifying"} <= set(stages)
    assert_attributes(released.info(), "DatabaseInfo")


def test_registers_in_python(released):
    register = genrbi.read_register(REGISTER.encode(), log=LOG.encode(), encoding="utf-8", decimal="point")
    assert (len(register), type(register.warnings)) == (3, list)
    programme = genrbi.plan_programme(released, register, progress=lambda *_: None, baseline_interval_years=4)
    assert (programme.database, programme.errors[0].id) == (released.content_hash, "C")
    assert programme.summary["fixed_interval"]["interval_years"] == 4
    assert programme.warnings == programme.to_dict()["warnings"]
    starts = {"json": b"{", "csv": b"status,id", "csv-by-year": b"year,", "xlsx": b"PK", "html": b"<!", "text": b"Hot"}
    for form, start in starts.items():
        assert genrbi.render_programme(programme, format=form).removeprefix(b"\xef\xbb\xbf").startswith(start)


def test_a_register_takes_warnings(released):
    register = genrbi.read_register(REGISTER.encode())
    marked = dataclasses.replace(register, warnings=[*register.warnings, "Not yet checked."])
    assert marked.warnings == [*register.warnings, "Not yet checked."]
    assert "Not yet checked." in genrbi.plan_programme(released, marked).warnings
    assert genrbi.Register([], warnings=["Empty."]).warnings == ["Empty."]


def test_a_workbook_has_its_first_headers_on_request(released, tmp_path):
    def headers(content):
        book = openpyxl.load_workbook(io.BytesIO(content))
        return {name: [cell.value for cell in book[name][1]] for name in WORKBOOK_HEADERS}

    programme = genrbi.plan_programme(released, genrbi.read_register(REGISTER.encode()))
    named = headers(genrbi.render_programme(programme, "xlsx", headers="names"))
    for sheet, released_headers in WORKBOOK_HEADERS.items():
        assert [header for header in named[sheet] if header in released_headers] == released_headers
    assert headers(genrbi.render_programme(programme, "xlsx"))["Refused"] == ["Row", "Hot spot", "Field", "Why"]

    register, output = tmp_path / "register.csv", tmp_path / "programme.xlsx"
    register.write_text(REGISTER)
    run_cli("plan", register, "--database", DATABASE, "--headers", "names", "--output", output)
    assert headers(output.read_bytes()) == named
    assert "only to a workbook" in run_cli("plan", register, "--database", DATABASE, "--headers", "names").err
    with TestClient(genrbi.create_app(released)) as client:
        assert headers(client.post("/v1/plans?format=xlsx&headers=names", content=REGISTER).content) == named
        refused = client.post("/v1/plans?format=xlsx&headers=short", content=REGISTER).json()
    assert (refused["title"], refused["field"]) == ("Unprocessable Entity", "headers")


def test_systems_and_studies_in_python(released):
    plan = genrbi.plan_system(released, SYSTEM, cost_campaign=0.002)
    assert_attributes(plan, "SystemPlan")
    assert json.loads(genrbi.render_programme(plan, "json")) == as_sent(plan)
    assert genrbi.run_study(STUDY).inspection_years == [9, 14, 20, 27]
    errors = genrbi.run_study(STUDY, engine="monte-carlo", samples=20_000, seed=3).standard_errors
    assert (errors.samples, errors.seed, len(errors.annual_failure_probability)) == (20_000, 3, 30)
    assert errors.expected_cost.total > 0
    value = genrbi.daniels_monitoring_value({"fdfs": [2, 2]}, service_life_years=5, samples=1000)
    assert rebuilt(value) == value
    assert rebuilt(value.with_monitoring) == value.with_monitoring


def test_monitoring_in_python(released):
    stresses = [-2, 1, -3, 5, -1, 3, -4, 4, -2]  # ASTM E1049, figure 6.
    counter = genrbi.CycleCounter(exact=True)
    counter.add(stress_mpa=stresses)
    for cycles in (counter.cycles(sampling_rate_hz=3), genrbi.count_cycles(stresses, sampling_rate_hz=3)):
        assert (rebuilt(cycles).to_dict()["counts"], cycles.duration_s) == ([0.5, 1.5, 0.5, 1, 0.5], 3)
    cycles = genrbi.read_cycles(record=GAUGES, modes=MODES, youngs_modulus_mpa=205_000)
    assert_attributes(cycles, "SavedCycles")
    result = genrbi.update_from_monitoring(released, cycles, PLAIN, sn_class="F", cov_floor=0.12)
    assert_attributes(result, "MonitoredPlan")
    assert result.warnings
    assert rebuilt(result).to_dict()["warnings"] == result.warnings
    assert "Mine." in dataclasses.replace(result, warnings=[*result.warnings, "Mine."]).warnings


def test_every_route_and_key(released):
    gauges = {"record": GAUGES.read_bytes(), "modes": MODES.read_bytes()}
    calls = [
        ("GET /healthz", {}),
        ("GET /v1/database", {}),
        ("GET /v1/template", {}),
        ("GET /metrics", {}),
        ("GET /v1/plan", {"params": STATED}),
        *(("POST /v1/plan", {"json": hot_spot}) for hot_spot in HOT_SPOTS),
        ("POST /v1/evaluate", {"json": PLAIN | {"inspection_years": [5, 10]}}),
        ("GET /v1/thresholds", {"params": PLAIN}),
        ("POST /v1/plans", {"json": list(HOT_SPOTS)}),
        ("POST /v1/plans", {"files": {"file": REGISTER, "log": LOG}, "params": {"baseline_interval_years": 4}}),
        ("POST /v1/system", {"json": SYSTEM}),
        ("POST /v1/cycles", {"files": gauges}),
        ("POST /v1/monitor", {"files": gauges, "params": PLAIN}),
        ("POST /v1/monitor", {"json": SAVED_CYCLES, "params": PLAIN | {"sn_class": "F", "cov_floor": 0.12}}),
    ]
    assert {route for route, _ in calls} == set(ROUTES)
    client = TestClient(genrbi.create_app(released, api_keys=["a-key-for-this-test"]))
    assert client.get("/v1/database").status_code == 401
    assert client.get("/v1/database", headers={"X-API-Key": "a-key-for-this-test"}).is_success
    client.headers["Authorization"] = "Bearer a-key-for-this-test"
    found = defaultdict(set)
    for route, request in calls:
        response = client.request(*route.split(), **request)
        assert response.status_code == 200, (route, response.text)
        if ROUTES[route]:
            read_keys(response.json(), ROUTES[route], found)
    read_keys(client.get("/v1/plan", params=PLAIN | {"fdf": -1}).json(), "ProblemDocument", found)
    assert set(found) == set(KEYS)
    assert missing_keys(found) == set()
    assert all(client.get(page).is_success for page in ("/", "/docs", "/openapi.json"))
    assert "Inspect in" in client.get("/v1/plan", params=PLAIN | {"format": "text"}).text
    assert set(client.get("/v1/plan", params=STATED).json()["hot_spot"]) >= set(STATED)


def as_flags(fields):
    def word(name, value):
        if name == "history":
            return json.dumps(value)
        return ",".join(map(str, value)) if isinstance(value, list) else value

    return [part for name, value in fields.items() for part in (f"--{name.replace('_', '-')}", word(name, value))]


def as_sent(result):
    return json.loads(json.dumps(result.to_dict()))


def answer_of(command, *arguments):
    result = run_cli(*command.split(), *arguments, "--format", "json")
    assert result.code == 0, result.err
    return json.loads(result.out)


@pytest.mark.parametrize("fields", HOT_SPOTS)
def test_a_hot_spot_on_the_command_line(released, fields, tmp_path):
    flags = ["--database", DATABASE, *as_flags(fields)]
    plan = as_sent(released.plan(fields))
    assert answer_of("plan", *flags) == plan
    assert answer_of("thresholds", *flags) == as_sent(released.thresholds(fields))
    own = {name: value for name, value in fields.items() if "campaign" not in name} | {"inspection_years": [15]}
    assert answer_of("evaluate", "--database", DATABASE, *as_flags(own)) == as_sent(released.evaluate(own))
    record = tmp_path / "cycles.json"
    record.write_text(json.dumps(SAVED_CYCLES))
    flags += ["--sn-class", "F", "--cov-floor", "0.12"]
    monitored = answer_of("monitor plan", record, *flags)
    assert monitored["before"] == plan
    assert answer_of("monitor update", record, *flags)["update"] == monitored["update"]


def test_registers_and_systems_on_the_command_line(tmp_path):
    book = tmp_path / "register.xlsx"
    spots = [["Weld", "detail", "thickness_mm", "fdf"], ["A", "F", 25, 3]]
    book.write_bytes(workbook(Spots=spots, Past=[line.split(",") for line in LOG.split()]))
    (tmp_path / "register.csv").write_text(REGISTER.removesuffix("C,F,-1,3,D-3\n"), "cp1252")
    (tmp_path / "log.csv").write_text(LOG)
    sources = (
        [book, "--sheet", "Spots", "--log-sheet", "Past", "--columns", "id=Weld"],
        [tmp_path / "register.csv", "--log", tmp_path / "log.csv", "--encoding", "cp1252", "--decimal", "point"],
    )
    system = {
        "system_threshold": 1e-4,
        "intact_collapse_probability": 1e-6,
        "collapse_probability": 0.05,
        "correlation": 0.5,
        "future_credit": "false",
        "cost_campaign": 0.002,
        "cost_collapse": 50,
    }
    for source in sources:
        programme = answer_of("plan", *source, "--database", DATABASE, "--baseline-interval-years", 4)
        structure = answer_of("system", *source, "--database", DATABASE, *as_flags(system))
        assert programme["programme"]["fixed_interval"]["interval_years"] == 4
        assert (structure["intact_collapse_probability"], structure["future_credit"]) == (1e-6, False)
        for answer in (programme, structure):
            hot_spot = answer["plans"][0]["hot_spot"]
            assert (hot_spot["id"], hot_spot["history"][0]["year"]) == ("A", 3)
    for flag in ("--output", "-o"):
        assert run_cli("template", flag, tmp_path / f"{flag}.csv").code == 0
        assert (tmp_path / f"{flag}.csv").read_text().startswith("id,detail,thickness_mm,fdf")


def test_records_on_the_command_line(tmp_path):
    strains = [100, -100, "NaN", 100, -100, 100]
    (tmp_path / "r.csv").write_text("\n".join(["a;b", *(f"0,5;{strain}" for strain in strains)]))
    (tmp_path / "r.xlsx").write_bytes(workbook(Notes=[["none"]], Data=[["b"], [100], [-100], [100]]))
    reading = as_flags({"sampling_rate_hz": 2, "unit": "microstrain", "youngs_modulus_mpa": 200_000, "channel": "b"})
    for source in (
        [tmp_path / "r.csv", "--skip-gaps", "--encoding", "utf-8", "--decimal", "comma"],
        [tmp_path / "r.xlsx", "--sheet", "Data"],
    ):
        np.testing.assert_allclose(answer_of("monitor cycles", *source, *reading)["ranges_mpa"], [40])
    chosen = "--modes", MODES, "--exclude", "G2", "--use-modes", "1,2"
    sensing = answer_of("monitor sense", GAUGES, *chosen, "--output", tmp_path / "sensed.csv")["sensing"]
    assert (len(sensing["gauges"]), len(sensing["modes"])) == (5, 2)
    assert answer_of("monitor cycles", tmp_path / "sensed.csv")["sensing"]["bias"] == sensing["bias"]


def test_databases_and_studies_on_the_command_line(tmp_path):
    (tmp_path / "spec.json").write_text(json.dumps(TINY_SPEC))
    build = "build", tmp_path / "spec.json", "--output", tmp_path / "d.h5", "--workers", 1
    assert run_cli(*build, "--dry-run").code == 0
    assert not (tmp_path / "d.h5").exists()
    assert run_cli(*build, "--if-changed").out.strip() == answer_of("info", "--database", tmp_path / "d.h5")["hash"]
    assert answer_of("info", "--database", DATABASE)["hash"] == RECORDED["hash"]
    assert answer_of("verify", "--database", DATABASE, "--points", 3, "--seed", 2, "--workers", 1)["seed"] == 2
    study = answer_of("study", STUDY, "--engine", "monte-carlo", "--samples", 20_000, "--seed", 3)
    assert study["standard_errors"]["seed"] == 3
    assert run_cli("plan", "--database", DATABASE, *as_flags(PLAIN | {"fdf": "none"})).code == 2


def test_serving_on_the_command_line(tmp_path):
    (tmp_path / "keys").write_text("a-key-for-this-test\n")
    flags = "--database", DATABASE, "--host", "127.0.0.1", "--workers", 1, "--api-key-file", tmp_path / "keys"
    with running_server(tmp_path / "log", *flags) as (url, _), httpx.Client(base_url=url, trust_env=False) as client:
        assert client.get("/v1/database").status_code == 401
        assert (
            client.get("/v1/database", headers={"X-API-Key": "a-key-for-this-test"}).json()["hash"] == RECORDED["hash"]
        )
