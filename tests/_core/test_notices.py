import ast
import io
import re

import openpyxl
import pytest
from support import HOT_SPOT, ROOT, refusal

import genrbi
from genrbi._core import calendar
from genrbi._core.notice_groups import kinds

CLEAN = {"outcome": "no_indication"}
LEVELS = ("info", "caution", "danger", "level")


def codes(answer):
    return [notice.code for notice in answer.notices]


def raised_codes(*left_out):
    paths = (path for path in (ROOT / "src").rglob("*.py") if not any(each in path.as_posix() for each in left_out))
    nodes = (node for path in paths for node in ast.walk(ast.parse(path.read_text())))
    calls = (node for node in nodes if isinstance(node, ast.Call) and getattr(node.func, "id", "") in LEVELS)
    return {call.args[0].value for call in calls if call.args and isinstance(call.args[0], ast.Constant)}


def test_every_code_is_documented():
    documented = set(re.findall(r"`(\w+)`", "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))))
    assert raised_codes() - documented == set()


def test_every_notice_of_a_plan_says_what_it_does_and_how_to_clear_it_in_plain_words():
    elsewhere = ("genrbi/uncertainty", "/monitoring/", "/records/", "/packs/", "/daniels/", "readers/models.py")
    elsewhere += ("changes.py", "paris_fit.py", "as_model.py")
    assert raised_codes(*elsewhere) ^ kinds().keys() == {"register_warning"}
    page = (ROOT / "docs" / "notices.md").read_text()
    for code, kind in kinds().items():
        assert kind.effect
        assert "_" not in kind.title + kind.effect + kind.how_to_clear
        assert (f"| `{code}` | {kind.title} | {kind.how_to_clear} |" in page) == bool(kind.action)


def test_the_same_notice_on_many_rows_is_one(database):
    programme = genrbi.plan_programme(database, [HOT_SPOT | {"id": name, "detail": "W1"} for name in "abc"])
    [notice] = programme.notices
    assert (notice.code, notice.rows, notice.ids) == ("root_crack", (1, 2, 3), ("a", "b", "c"))
    assert programme.warnings == [notice.message]


@pytest.mark.parametrize("form", ["json", "csv", "csv-by-year", "xlsx", "html", "text"])
def test_every_format_shows_the_notices_and_no_plain_met_beside_a_danger(database, form):
    register = genrbi.read_register(b"id,detail,t,DFF,Medium\nA,F,25,3,Seawater\n")
    content = genrbi.render_programme(genrbi.plan_programme(database, register), form)
    if form == "xlsx":
        content = str([list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(content))]).encode()
    text = content.decode()
    assert "dff_alone" in text
    assert "column_not_read" in text
    # The word also stands in a heading, and in the report's styles, its method statement and one caption.
    fixed_words = r'What “met” rests on|<style>.*?</style>|<h2 id="method".*?<h2 id="basis"|that is met with none'
    assert not re.search(r"\bmet\b", re.sub(fixed_words, "", text, flags=re.DOTALL))


def test_overdue_is_not_denied_without_a_current_year(database):
    plan = database.plan(HOT_SPOT, history=[CLEAN | {"year": 4}])
    assert (plan.overdue, plan.to_dict()["overdue"], codes(plan)) == (None, None, ["current_year_not_given"])
    assert database.plan(plan.hot_spot) == plan
    assert database.plan(HOT_SPOT, history=[CLEAN | {"year": 4}], current_year=5).overdue is False
    system = genrbi.plan_system(database, hot_spots=[plan.hot_spot | {"collapse_probability": 0.01}])
    assert system.plans[0].overdue is None


def test_years_that_are_already_past(database, monkeypatch):
    monkeypatch.setattr(calendar, "this_year", lambda: 2030)
    assert "planned for 2029 is already in the past" in database.plan(HOT_SPOT, commissioned_year=2025).warnings[0]
    assert database.plan(HOT_SPOT, commissioned_year=2026).warnings == []


def test_messages_use_calendar_years_and_never_call_a_made_inspection_due(database):
    late = database.plan(HOT_SPOT, commissioned_year=2015, current_year=2023)
    assert late.warnings[0].startswith("Overdue: an inspection was due in 2019, and")
    weak = database.plan(HOT_SPOT, current_year=8, history=[CLEAN | {"year": 7, "ndt": "visual_difficult"}])
    assert "since year 8, in spite of the inspection in year 7: such an inspection could not" in weak.warnings[0]
    short = database.plan(HOT_SPOT, commissioned_year=2040, campaign_years=[2050])
    assert "first in 2045" in short.warnings[0]
    assert "as well: 2044" in short.warnings[0]


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        ({"commissioned_date": "2015-02-30"}, "commissioned_date"),
        ({"commissioned_date": "2015-06-01", "commissioned_year": 2016}, "commissioned_date"),
        ({"commissioned_date": "2015-06-01", "history": [CLEAN | {"date": "2015-05-01"}]}, "history[0].date"),
        ({"commissioned_year": 2015, "history": [CLEAN | {"date": "2019-05-01", "year": 2020}]}, "history[0].year"),
        ({"history": [CLEAN | {"date": "01/02/2019"}]}, "history[0].date"),
        ({"history": [CLEAN]}, "history[0].year"),
    ],
)
def test_bad_dates(database, fields, field):
    assert refusal(database.plan, HOT_SPOT, **fields).field == field
