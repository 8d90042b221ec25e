"""A synthetic jacket of 1998, with 54 welds, 6 plates and 299 rows of log, whose life is extended to 2040."""

import io
import json
from pathlib import Path

import pypdf
import pytest
from drawn import next_year, plans_of
from page_support import browser  # noqa: F401

import genrbi

FILES = Path(__file__).parent / "files"
LOG = FILES / "jacket-log.csv"
OPTIONS = {
    "commissioned_year": 1998,
    "current_year": 2026,
    "service_life_years": "to 2040",
    "consequence_thresholds": '{"High": 1e-5, "Medium": 1e-4, "Low": 1e-3}',
}


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    axes = {"detail": ["transverse_attachment", "longitudinal_attachment", "tubular_joint"], "stress_cov": 0.25}
    axes |= {"environment": ["air", "seawater_cp", "free_corrosion"], "fdf": [0.5, 2, 10, 100]}
    axes |= {"thickness_mm": [10, 70], "threshold": [1e-5, 1e-3], "ndt": ["mpi_above_water", "mpi_underwater"]}
    path = tmp_path_factory.mktemp("database") / "jacket.h5"
    genrbi.build({"horizon_years": 45, "verification_points": 1, "axes": axes}, output=path)
    return genrbi.open_database(path)


def planned(database, name="jacket.csv", **changes):
    programme = genrbi.plan_programme(database, genrbi.read_register(FILES / name, log=LOG), **OPTIONS | changes)
    assert not programme.errors
    return programme


@pytest.fixture(scope="module")
def plans(database):
    return plans_of(planned(database))


def test_the_splash_zone_holds_on_both_curves(database, plans):
    in_splash_zone = [plan for plan in plans if plan.hot_spot.get("other_environment")]
    assert len(in_splash_zone) == 8
    for plan in in_splash_zone:
        for environment in ("seawater_cp", "free_corrosion"):
            on_one_curve = plan.hot_spot | {"environment": environment, "other_environment": None}
            judged = database.evaluate(on_one_curve, inspection_years=plan.inspection_years)
            assert max(judged.annual_failure_probability) <= plan.threshold
            assert judged.overdue <= plan.overdue
    assert sum(plan.overdue for plan in in_splash_zone) == 2


def test_plates_take_their_class(plans):
    by_class = json.loads(OPTIONS["consequence_thresholds"])
    plates = [plan for plan in plans if plan.hot_spot.get("mechanism") == "corrosion"]
    assert [plan.threshold for plan in plates] == [by_class[plan.hot_spot["consequence_class"]] for plan in plates]
    assert {plan.threshold for plan in plates} > {1e-4}


def test_an_end_year_overrides_a_shorter_design_life(database, plans):
    extended = plans_of(planned(database, "jacket-design-life.csv"))
    assert [plan.inspection_years for plan in extended] == [plan.inspection_years for plan in plans]


def test_a_longer_life_that_no_row_takes_puts_every_plan_in_doubt(database):
    programme = planned(database, "jacket-design-life.csv", service_life_years=42)
    assert "met" not in {plan.status for plan in plans_of(programme)}
    assert any("such as 'to 2040'" in each.message and each.level == "danger" for each in programme.notices)


@pytest.mark.parametrize(("header", "cell"), [("FDF", 3), ("Fatigue damage", 0.333333)])
def test_an_extended_rows_fdf_or_damage_keeps_its_meaning(database, header, cell):
    def extended(more_headers="", more_cells=""):
        register = f"Detail,Thickness (mm),{header}{more_headers}\nF,25,{cell}{more_cells}\n".encode()
        dates = {"commissioned_year": 2010, "current_year": 2012, "service_life_years": "to 2040"}
        return plans_of(genrbi.plan_programme(database, genrbi.read_register(register), **dates))[0]

    for design_life in (20, 30):
        same = {"detail": "F", "thickness_mm": 25, "fatigue_life_years": 3 * design_life, "service_life_years": 30}
        plan = extended(",Design life", f",{design_life}")
        assert (plan.inspection_years, plan.status) == (database.plan(same, current_year=2).inspection_years, "met")
    assert extended().status == "in_doubt"


def test_a_message_gives_an_inspection_its_own_date(database):
    programme = planned(database, commissioned_date="1998-09-15")
    overdue = [each.message for each in programme.notices if "in spite of the inspection" in each.message]
    assert overdue
    assert all("in spite of the inspection on 20" in message for message in overdue)


def test_its_welds_and_plates_are_planned_as_one_system(database, plans):
    fields = {"collapse_probability": 0.002, "correlation": 0.3, "cost_campaign": 0.02, "uncorrelated_plan": False}
    system = genrbi.plan_system(database, FILES / "jacket.csv", log=LOG, **OPTIONS, **fields)
    assert system.meets_threshold
    pairs = [(own, alone) for own, alone in zip(plans_of(system), plans, strict=True) if "allowance_mm" in own.hot_spot]
    assert len(pairs) == 6
    for own, alone in pairs:
        assert (own.status, own.threshold, own.renewal_year) == (alone.status, alone.threshold, alone.renewal_year)
        assert next_year(own) <= next_year(alone)
    assert len(system.campaigns) < len({year for plan in plans for year in plan.inspection_years})


@pytest.fixture(scope="module")
def programme(database):
    return planned(database, structure="A synthetic jacket")


def test_its_summary_has_the_overdue_welds_the_renewals_and_little_else(programme, plans):
    def asked(action, year):
        return {each["id"] for each in programme.actions if (each["action"], each["year"]) == (action, year)}

    assert asked("inspect", 2026) >= {plan.hot_spot["id"] for plan in plans if plan.overdue} > {"A1-301"}
    assert (asked("renew", 2037), asked("renew", 2040)) == ({"CAIS-1"}, {"B1-SZ", "B2-SZ"})
    assert programme.summary["verdict"]["headline"].startswith("The structure does not hold to 2040")
    before_the_reader = [group for group in programme.summary["notice_groups"] if group["needs_action"]]
    assert len(before_the_reader) <= 8
    assert not any("_" in detail["message"] for group in before_the_reader for detail in group["details"])
    assert programme.summary["map_columns"] == ["Leg", "Elevation (m)"]


@pytest.mark.slow
def test_its_report_prints_in_twelve_pages_with_the_decision_on_the_first(programme, browser):  # noqa: F811
    page = browser.new_page()
    page.set_content(genrbi.render_programme(programme, "html").decode())
    printed = pypdf.PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages
    assert len(printed) <= 12
    assert (printed[0].mediabox.width, printed[0].mediabox.height) == pytest.approx((595, 842), abs=1)
    first = "".join(printed[0].extract_text().split())
    for words in ("does not hold to 2040", "B1-SZ and B2-SZ by 2040", "A robust programme", "Contents", "Page 1 of"):
        assert words.replace(" ", "") in first
    assert page.locator("svg").count() == 5
