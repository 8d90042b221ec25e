"""The summary that every face leads with, the actions, and what the verdict rests on."""

import html
import io
import json
import pickle
import re

import openpyxl
import pytest
from support import HOT_SPOT, refusal, run_cli

import genrbi
from genrbi.programmes import other_models

YEARS = {"commissioned_year": 2016, "current_year": 2026, "service_life_years": 30}
LONG_LIFE = {"detail": "F", "thickness_mm": 25, "fatigue_life_years": 1500}
PLATE = {"mechanism": "corrosion", "allowance_mm": 4, "rate_mm_per_year": 0.15, "coating_life_years": 0}
ROWS = [
    LONG_LIFE | {"id": "sound"},
    LONG_LIFE | {"id": "root", "detail": "W1"},
    LONG_LIFE | {"id": "late", "fatigue_life_years": 80},
    LONG_LIFE | {"id": "later", "fatigue_life_years": 50},
    LONG_LIFE | {"id": "through", "history": [{"year": 2026, "outcome": "through"}]},
    PLATE | {"id": "thin", "history": [{"year": 2026, "loss_mm": 1.9}]},
    {"id": "bad", "detail": "F"},
]
REGISTER = b"id,Tank,Frame,detail,t,fdf\nA,3P,Fr 8,F,25,3\nB,3P,Fr 12,F,25,40\n<b>,3S,Fr 12,F,25,40\n"


@pytest.fixture(scope="module")
def programme(database):
    return genrbi.plan_programme(database, ROWS, **YEARS)


def words(text):
    return " ".join(text.split())


def test_damage_comes_first_then_what_is_overdue_by_risk_then_doubts_and_last_the_future(programme):
    now = [(each["id"], each["action"]) for each in programme.actions if each["year"] == 2026]
    assert now[:3] == [("through", "repair"), ("later", "inspect"), ("late", "inspect")]
    assert now[3:6] == [("later", "clarify"), ("bad", "clarify"), ("root", "clarify")]
    # 1.9 mm in 10 years reaches three quarters of the allowance in about 6 more.
    [renewal] = [each for each in programme.actions if each["action"] == "renew"]
    assert (renewal["id"], renewal["year"]) == ("thin", pytest.approx(2032, abs=1))
    assert {tuple(each) for each in programme.actions} == {("id", "action", "year", "reason")}
    assert programme.to_dict()["programme"]["actions"] == programme.actions
    assert "sound" not in [each["id"] for each in programme.actions]


@pytest.mark.parametrize(
    ("names", "status", "start"),
    [
        (["sound"], "met", "The hot spot holds to 2046"),
        (["sound", "thin"], "met", "The structure holds to 2046, if it is inspected as planned and its plates are"),
        (["sound", "root"], "in_doubt", "It is not certain that the structure holds to 2046: 1 plan may be too late."),
        (["sound", "bad"], "in_doubt", "It is not certain that the structure holds to 2046: 1 row has no plan."),
        (["sound", "late"], "overdue", "The structure is not within its limits today: 1 inspection is overdue."),
        (["through", "late"], "not_met", "The structure does not hold to 2046"),
    ],
)
def test_the_verdict_is_that_of_the_worst_row(database, names, status, start):
    verdict = genrbi.plan_programme(database, [row for row in ROWS if row["id"] in names], **YEARS).summary["verdict"]
    assert (verdict["status"], verdict["current_year"], verdict["end_year"]) == (status, 2026, 2046)
    assert verdict["headline"].startswith(start)


def test_given_years_that_fail_ask_for_the_first_missing_inspection(database):
    own = database.plan(HOT_SPOT).inspection_years
    programme = genrbi.plan_programme(database, [HOT_SPOT | {"inspection_years": [15]}])
    assert (programme.actions[0]["action"], programme.actions[0]["year"]) == ("inspect", own[0])
    assert programme.actions[0]["reason"].startswith(f"Row 1: Held only to year {own[0]} by")


def test_one_cause_of_most_refusals_is_the_headline(database):
    rows = "".join(f"H{row},F,{25_000 + row},3\n" for row in range(9))
    summary = genrbi.plan_programme(database, f"id,detail,t,fdf\nA,F,25,3\nB,Q,25,3\n{rows}".encode()).summary
    assert summary["verdict"]["headline"].startswith(
        "10 of the 11 rows could not be planned, 9 of them for one cause, as in row 4. thickness_mm: cell C4"
    )
    assert [len(each["rows"]) for each in summary["refusals"]] == [9, 1]


def test_every_face_leads_with_the_same_summary(programme):
    summary = json.loads(genrbi.render_programme(programme, "json", other_models="auto"))["programme"]
    said = [summary["verdict"]["headline"], *(each["text"] for part in summary["brief"] for each in part["points"])]
    report = genrbi.render_programme(programme, "html").decode().partition("<nav>")[0]
    book = openpyxl.load_workbook(io.BytesIO(genrbi.render_programme(programme, "xlsx")))
    text = words(genrbi.render_programme(programme, "text").decode())
    assert [row[1] for row in book.worksheets[0].values][1 : 1 + len(said)] == said
    assert text.startswith(f"Hot spots planned: 6. Rows refused: 1. {said[0]}")
    for face in (text, words(html.unescape(re.sub(r"</?span[^>]*>", "", report)))):
        places = [face.index(each) for each in said]
        assert places == sorted(places)
    assert [row[2] for row in book["Actions"].values][1:] == [each["id"] for each in programme.actions]


def test_the_terminal_gives_the_account_on_request(database_path, tmp_path):
    (tmp_path / "register.csv").write_bytes(REGISTER)
    command = ("plan", tmp_path / "register.csv", "--database", database_path, "--other-models", "false")
    short, whole = run_cli(*command).out, run_cli(*command, "--account").out
    for part in ("Register, column B", "[default_used]", "Saving as a share"):
        assert (part in short, part in whole) == (False, True)
    assert run_cli(*command, "--output", tmp_path / "plans.csv").err.strip() in short


def test_a_registers_sensitivity_is_that_of_its_rows(database, database_path, client, tmp_path):
    rows = [HOT_SPOT | {"fdf": fdf} for fdf in (3, 40, 40)]
    alone = [database.sensitivity(row).alternatives for row in rows[:2]]
    answer = genrbi.register_sensitivity(database, REGISTER)
    assert [each.alternatives for each in answer.hot_spots] == [alone[0], alone[1], alone[1]]
    robust = [database.plan(row, robust=True) for row in rows]
    assert answer.other_models["robust"]["inspections"] == sum(len(plan.inspection_years) for plan in robust)
    assert answer.other_models["robust"]["expected_cost"] == pytest.approx(sum(p.expected_cost.total for p in robust))
    years = [database.plan(row).inspection_years for row in rows]
    judged = [database.evaluate(row, inspection_years=own, robust=True) for row, own in zip(rows, years, strict=True)]
    assert answer.other_models["late_rows"] == [row for row, plan in enumerate(judged, 2) if not plan.meets_threshold]
    assert client.post("/v1/sensitivity", files={"file": REGISTER}).json() == answer.to_dict()
    (tmp_path / "register.csv").write_bytes(REGISTER)
    printed = words(run_cli("sensitivity", tmp_path / "register.csv", "--database", database_path).out)
    assert f"{answer.other_models['late']} of 3 welds would be inspected too late" in printed


def test_past_its_limit_a_report_says_that_other_models_were_not_tried_and_tries_them_on_request(database, monkeypatch):
    monkeypatch.setattr(other_models, "MOST_HOT_SPOTS", 1)
    programme = genrbi.plan_programme(database, [HOT_SPOT] * 2)
    assert "have not been tried here. They are tried unasked" in words(
        genrbi.render_programme(programme, "text").decode()
    )
    assert b"2 of 2 welds" in genrbi.render_programme(programme, "text", other_models=True)
    copied = pickle.loads(pickle.dumps(programme))
    assert "needs the database" in words(genrbi.render_programme(copied, "text", other_models=True).decode())


def test_a_system_has_the_summary_and_a_robust_plan(database, client):
    fields = {"hot_spots": [HOT_SPOT | {"id": name, "collapse_probability": 0.05} for name in "AB"]}
    fields |= {"system_threshold": 2e-5, "cost_campaign": 0.01}
    system = genrbi.plan_system(database, fields)
    assert [(each["id"], each["year"]) for each in system.actions][:1] == [("A", system.campaigns[0].year)]
    sent = client.post("/v1/system?other_models=true", json=fields).json()["programme"]
    assert sent["actions"] == system.actions
    robust = genrbi.plan_system(database, fields, robust=True)
    assert sent["other_models"]["robust"]["expected_cost"] == pytest.approx(robust.expected_cost.total)


def map_texts(database, register, **options):
    report = genrbi.render_programme(genrbi.plan_programme(database, register), "html", other_models=False, **options)
    first = report.decode().partition("The structure, by status")[2].partition("</svg>")[0]
    return {
        html.unescape(t): (float(x), float(y)) for x, y, t in re.findall(r'<text x="(.*?)" y="(.*?)".*?>(.*?)<', first)
    }


def test_the_map_has_any_two_columns_in_the_order_of_their_numbers(database):
    guessed = map_texts(database, REGISTER)
    assert guessed["A"][0] < guessed["B"][0] == guessed["<b>"][0]
    assert guessed["A"][1] == guessed["B"][1] != guessed["<b>"][1]
    chosen = map_texts(database, REGISTER, map_columns=["tank", "Frame"])
    assert chosen["Fr 12"][1] < chosen["Fr 8"][1]
    assert "25.0" in map_texts(database, REGISTER, map_columns=["Tank", "t"])
    problem = refusal(map_texts, database, REGISTER, map_columns=["Tank", "Deck"])
    assert (problem.field, problem.value, "Frame" in problem.allowed) == ("map_columns", "Deck", True)


def test_coordinates_are_plotted_to_scale_and_a_row_without_them_is_counted(database):
    rows = "".join(f'H{x},"{x},5",EL -{2 * x},F,25,40\n' for x in range(30))
    register = (
        f"id,X (m),Elevation,detail,t,fdf\n{rows}near,3.5,EL -6,W1,25,40\nfar,29.5,EL -58,W1,25,40\nlost,,,F,25,9\n"
    )
    texts = map_texts(database, register.encode())
    (left, _), (right, _) = texts["0.5"], texts["29.5"]
    assert texts["far"][0] - texts["near"][0] == pytest.approx((right - left) * 26 / 29, abs=0.2)
    assert texts["near"][1] < texts["far"][1]
    assert "1 of the hot spots have no coordinates, and are not shown." in texts


def test_the_risk_matrix_has_each_hot_spot_in_its_bands(database):
    rows = [HOT_SPOT | {"current_year": 6, "collapse_probability": each} for each in (0.1, 0.001)]
    programme = genrbi.plan_programme(database, [*rows, rows[0] | {"fdf": 40}])
    matrix = programme.summary["risk_matrix"]
    cell_of = {place: cell for cell in matrix["cells"] for place in cell["places"]}
    for place, plan in enumerate(programme.to_dict()["plans"]):
        band = matrix["probabilities"][cell_of[place]["probability"]].replace("under", "0 to")
        low, high = map(float, band.split(" to "))
        assert low <= plan["probability_if_not_inspected"] < high
        assert float(matrix["consequences"][cell_of[place]["consequence"]]) == plan["hot_spot"]["collapse_probability"]


def test_help_is_grouped_and_no_description_is_cut_off():
    for group in ((), ("monitor",), ("model",)):
        assert "..." not in run_cli(*group, "--help").out.partition("Commands:")[2]
    for command in ("plan", "system"):
        printed = run_cli(command, "--help").out
        assert "genrbi " + command + " register.csv" in printed
        assert re.findall(r"^  (--[\w-]+)", printed.partition("Other options:")[2], re.MULTILINE) == ["--help"]


def test_nothing_reassures_beside_a_refused_row_or_a_finding_that_is_not_read(database):
    register = b"id,detail,t,fatigue_life_years\nA,F,25,1500\nB,F,25,1500\n"
    for rows, quoted in (("B,2025,Through-wall,\nB,2023,Hm,", "refused"), ("B,2025,NRI,Brace parted", "Brace parted")):
        log = f"id,year,result,remarks\n{rows}\n".encode()
        summary = genrbi.plan_programme(database, register, log=log, **YEARS).summary
        said = {part["topic"]: " ".join(each["text"] for each in part["points"]) for part in summary["brief"]}
        assert "No crack" not in said["cracks"]
        assert "No inspection" not in said["now"]
        assert quoted in said["clarify"]


def test_a_crack_that_inspection_cannot_hold_is_to_be_repaired_now(database):
    cracked = LONG_LIFE | {"id": "A", "history": [{"year": 2026, "outcome": "measured", "depth_mm": 12}]}
    programme = genrbi.plan_programme(database, [cracked | {"fatigue_life_years": 40}], **YEARS)
    assert (programme.actions[0]["action"], programme.actions[0]["year"]) == ("repair", 2026)
    assert programme.summary["brief"][1]["points"][0]["text"].startswith("Repair")


def test_an_inspection_that_the_given_years_miss_this_year_is_to_be_done_now(database):
    due = database.plan(HOT_SPOT).inspection_years[0]
    programme = genrbi.plan_programme(database, [HOT_SPOT | {"id": "A", "inspection_years": [15], "current_year": due}])
    [now] = programme.summary["brief"][1]["points"]
    assert (now["text"], now["level"]) == ("Inspect A this year, though the schedule does not.", "danger")


def test_a_work_list_names_an_access_group_that_only_looks_like_part_of_the_id(database):
    programme = genrbi.plan_programme(database, [HOT_SPOT | {"id": "W13", "access_group": "3"}])
    assert b"W13 (at 3)" in genrbi.render_programme(programme, "html", other_models=False)
