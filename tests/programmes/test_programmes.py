import csv
import html.parser
import io
import itertools
import json

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import HOT_SPOT, refusal, run_cli

import genrbi

HOSTILE = ["=1+1", "+A1", "-2", "@SUM(A1)", "<script>alert(1)</script>", "<r><t>x</t></r>"]
REGISTER = "id,detail,t,fdf,=Note\nfine,F,25,3,a\nbad,F,x,3,b\nweak,F,25,0.5,c\n" + "".join(
    f"{text},T,40,6,{text}\n" for text in HOSTILE
)


@pytest.fixture(scope="module")
def programme(database):
    return genrbi.plan_programme(database, genrbi.read_register(REGISTER.encode()))


def test_the_totals_are_those_of_the_plans(database):
    hot_spots = [HOT_SPOT, HOT_SPOT | {"fdf": 6, "service_life_years": 30, "discount_rate": 0.02}]
    summary = genrbi.plan_programme(database, hot_spots, baseline_interval_years=4).summary
    plans = [database.plan(hot_spot) for hot_spot in hot_spots]
    fixed = [
        database.evaluate(h, inspection_years=list(range(4, h.get("service_life_years", 20), 4))) for h in hot_spots
    ]
    ours, theirs = (sum(plan.expected_cost.total for plan in group) for group in (plans, fixed))
    assert summary["expected_cost"]["total"] == pytest.approx(ours)
    assert sum(year["expected_cost"]["repair"] for year in summary["by_year"]) == pytest.approx(
        sum(p.expected_cost.repair for p in plans)
    )
    assert [year["inspections"] for year in summary["by_year"]] == [
        sum(y in p.inspection_years for p in plans) for y in range(1, 31)
    ]
    # The first inspection is paid for unless the hot spot has failed by then.
    assert summary["by_year"][3]["expected_cost"]["inspection"] == pytest.approx(0.001 / 1.05**4, rel=1e-3)
    assert summary["fixed_interval"]["saving"] == pytest.approx(theirs - ours)
    assert summary["fixed_interval"]["inspections"] == 4 + 7
    assert summary["fixed_interval"]["not_meeting_threshold"] == sum(not plan.meets_threshold for plan in fixed)


def test_calendar_years_line_up_hot_spots_of_different_ages(database):
    summary = genrbi.plan_programme(database, [HOT_SPOT | {"commissioned_year": y} for y in (2020, 2023)]).summary
    due = [start + year for start in (2020, 2023) for year in database.plan(HOT_SPOT).inspection_years]
    assert {y["year"]: y["inspections"] for y in summary["by_year"]} == {
        year: due.count(year) for year in range(2021, 2044)
    }


@given(st.sets(st.integers(1, 19), max_size=6), st.floats(1.5, 8))
def test_campaign_plans_use_only_campaigns_and_hold_whenever_any_choice_can(database, campaigns, fdf):
    hot_spot = HOT_SPOT | {"fdf": fdf, "threshold": 3e-4}
    plan = database.plan(hot_spot, campaign_years=sorted(campaigns))
    assert set(plan.inspection_years) <= campaigns
    choices = (list(c) for size in range(len(campaigns) + 1) for c in itertools.combinations(campaigns, size))
    assert plan.meets_threshold == any(database.evaluate(hot_spot, inspection_years=c).meets_threshold for c in choices)
    assert plan.meets_threshold == (max(plan.annual_failure_probability) <= 3e-4)
    if not plan.meets_threshold:
        assert database.plan(hot_spot, campaign_years=[*campaigns, *plan.additional_years]).meets_threshold
        assert str(plan.additional_years[0]) in plan.warnings[0]


def test_ways_to_give_campaigns(database):
    years = database.plan(HOT_SPOT, campaign_interval_years=3).inspection_years
    assert years == database.plan(HOT_SPOT, campaign_years="3, 6,9,12,15,18,21").inspection_years
    assert (
        years
        == database.plan(HOT_SPOT, campaign_years=list(range(2014, 2050, 3)), commissioned_year=2020).inspection_years
    )
    assert refusal(database.plan, HOT_SPOT, campaign_years=[2030]).field == "commissioned_year"
    assert refusal(database.plan, HOT_SPOT, campaign_years=[0]).field == "campaign_years"
    assert refusal(database.plan, HOT_SPOT, campaign_interval_years=3, method="interpolate").field == "method"


def test_json(programme):
    document = json.loads(genrbi.render_programme(programme, "json"))
    assert document == programme.to_dict()
    assert [plan["hot_spot"]["id"] for plan in document["plans"]] == ["fine", "weak", *HOSTILE]
    assert [each["id"] for each in document["programme"]["not_meeting_threshold"]] == ["weak"]


def test_csv(programme, database):
    rows = list(csv.DictReader(io.StringIO(genrbi.render_programme(programme, "csv").decode())))
    assert [(row["id"], row["status"]) for row in (rows[0], rows[1], rows[-1])] == [
        ("weak", "NOT MET"),
        ("fine", "met"),
        ("bad", "REFUSED"),
    ]
    assert [year for year in range(1, 21) if rows[1][f"year_{year}"] == "1"] == database.plan(HOT_SPOT).inspection_years
    assert float(rows[1]["expected_cost_total"]) == database.plan(HOT_SPOT).expected_cost.total
    assert {row["database"] for row in rows} == {database.content_hash}
    assert [row["'=Note"] for row in rows[2:6]] == [f"'{text}" for text in HOSTILE[:4]]
    assert not any(cell.startswith(tuple("=+-@")) for row in rows for cell in row.values())
    by_year = list(csv.DictReader(io.StringIO(genrbi.render_programme(programme, "csv-by-year").decode())))
    assert sum(int(row["inspections"]) for row in by_year) == programme.summary["inspections"]


def test_xlsx(programme, database):
    book = openpyxl.load_workbook(io.BytesIO(genrbi.render_programme(programme, "xlsx")))
    assert book.sheetnames[:6] == ["Summary", "Plans", "Schedule", "By year", "Refused", "How it was read"]
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)
    assert [cell.value.strip() for cell in book["Plans"]["B"][1:]] == ["weak", "fine", *HOSTILE]
    header, _, fine, *_ = book["Schedule"].values
    assert [year for year, mark in zip(header, fine, strict=True) if mark == 1] == database.plan(
        HOT_SPOT
    ).inspection_years
    summary = dict(book["Summary"].values)
    assert summary["Database"] == database.content_hash
    assert summary["Saving against the fixed interval"] == pytest.approx(
        programme.summary["fixed_interval"]["at_equal_safety"]["saving"]
    )
    assert book["Refused"]["B2"].value == "bad"


def test_html(programme, database):
    tags, attributes, texts = set(), set(), []

    class Reader(html.parser.HTMLParser):
        def handle_starttag(self, tag, attrs):
            tags.add(tag)
            attributes.update(name for name, value in attrs if not value.startswith("#"))

        def handle_data(self, data):
            texts.append(data)

    Reader().feed(genrbi.render_programme(programme, "html").decode())
    assert not tags & {"script", "link", "img", "r"}
    assert not attributes & {"src", "href"}
    assert {*HOSTILE, database.content_hash, "bad"} <= set(texts)
    assert texts.index("weak") < texts.index("fine")


@pytest.mark.parametrize("form", ["json", "csv", "csv-by-year", "xlsx", "html", "text"])
def test_a_programme_with_no_plans(database, form):
    assert genrbi.render_programme(genrbi.plan_programme(database, [{"id": "x"}]), form)


def test_the_command_writes_every_plan_and_exits_with_2_for_a_bad_row(database_path, tmp_path, programme):
    (tmp_path / "register.csv").write_text(REGISTER)
    command = ("plan", tmp_path / "register.csv", "--database", database_path)
    result = run_cli(*command, "--output", tmp_path / "programme.json")
    assert (result.code, json.loads((tmp_path / "programme.json").read_text())) == (2, programme.to_dict())
    assert "row 3: thickness_mm: cell C3" in result.err
    assert run_cli(*command).out.partition("Inspect in\n")[2].split()[:3] == ["weak", "NOT", "MET"]
    assert "would replace" in run_cli(*command, "--output", tmp_path / "register.csv").err
    (tmp_path / "register.csv").write_text("id,detail,fdf\nA,F,3\n")
    result = run_cli(*command, "--thickness-mm", 25, "--campaign-interval-years", 2, "--format", "xlsx")
    assert (result.code, result.data[:2]) == (0, b"PK")
