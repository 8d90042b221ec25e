"""The web page, in a real browser against a real server."""

import contextlib
import json
import os
import shlex
import shutil
import subprocess
from urllib.parse import parse_qsl, urlsplit

import httpx
import pytest
from playwright.sync_api import expect, sync_playwright
from support import ROOT, TINY_SPEC, changed, running_server

import genrbi

BROWSERS = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]
MARKUP = "<img src=x onerror=alert(1)>"
REGISTER = f"""id,detail,thickness_mm,fdf,ndt,threshold
{MARKUP},F,25,3,mpi_above_water,1e-4
<b>thick</b>,F,900,3,mpi_above_water,1e-4
weak,F,25,0.5,visual_difficult,1e-5
,T,40,6,mpi_above_water,1e-4
"""
LOG = "id,year,outcome\nkept,4,no indication\n"
MONITORING = ROOT / "examples" / "monitoring"
REGISTERS = ROOT / "tests" / "readers" / "registers" / "files"
SOUND = "id,detail,thickness_mm,fatigue_life_years\nA,F,25,60\nB,F,25,80\n"
DANGER = {"code": "example", "level": "danger", "message": MARKUP}
KEY = "a-key-for-the-page-tests"

expect.set_options(timeout=30_000)  # The limit only stops a hung test.


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, (shutil.which(name) for name in BROWSERS if name)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium was not found: install it, or name it in $CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def url(database_path, tmp_path_factory):
    with running_server(tmp_path_factory.mktemp("page") / "log", "--database", database_path) as (url, _):
        yield url


@pytest.fixture(scope="module")
def tab(browser):
    """One tab serves every test, since opening one takes longer than most tests do."""
    return browser.new_page(permissions=["clipboard-read", "clipboard-write"])


@contextlib.contextmanager
def visit(page, url):
    """A fresh load of the page, which must log no error and ask no other origin for anything."""
    faults = []

    def on_console(message):
        refusal = "status of 4" in message.text and "/v1/" in message.location["url"]  # Chromium logs each one.
        if message.type in ("error", "warning") and not refusal:
            faults.append(message.text)

    def on_request(request):
        if not request.url.removeprefix("blob:").startswith(f"{url}/"):
            faults.append(request.url)

    listeners = {"console": on_console, "request": on_request, "pageerror": lambda error: faults.append(error)}
    for event, listener in listeners.items():
        page.on(event, listener)
    try:
        page.set_viewport_size({"width": 1280, "height": 720})
        page.goto(url)
        yield page
    finally:
        page.unroute_all()
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    assert faults == []


@pytest.fixture
def page(tab, url):
    with visit(tab, url) as page:
        expect(page.locator("#plan-status")).to_contain_text("Meets")
        yield page


def get(url, **options):
    return httpx.get(url, trust_env=False, **options).raise_for_status()


def curl(page, panel="plan"):
    return shlex.split(page.locator(f"#{panel}-result pre").text_content())


def settle(page, panel="plan"):
    expect(page.locator(f"#{panel}-status")).not_to_have_text("Planning…")


def submit(page, **fields):
    page.locator("#more").evaluate("more => more.open = true")
    for name, value in fields.items():
        control = page.locator(f"#plan-form [name={name}]")
        (control.select_option if name in ("ndt", "method") else control.fill)(str(value))
    control.press("Enter")
    settle(page)


def choose(page, control, text, name):
    page.set_input_files(control, {"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def upload(page, text=REGISTER, name="register.csv", control="#file"):
    choose(page, control, text, name)
    settle(page, "register")


def download(page, control):
    with page.expect_download() as started:
        control.click()
    return started.value.suggested_filename, started.value.path().read_bytes()


def assert_notices_shown(result, answer):
    """All of them, the most urgent first."""
    items = result.get_by_label("Notices").first.locator("li[data-code]")
    expect(items).to_have_count(len(answer["notices"]))
    shown = items.all_text_contents()
    assert shown
    assert all(any(notice["message"] in text for text in shown) for notice in answer["notices"])
    assert shown == sorted(shown, key=lambda text: ["Danger", "Caution", "Note"].index(text.partition(":")[0]))


def add_notices(page, pattern, *notices, **fields):
    """Change the service's answers on their way to the page."""

    def change(route):
        answer = route.fetch().json()
        route.fulfill(json=answer | fields | {"notices": [*answer["notices"], *notices]})

    page.route(pattern, change)


def listed(years):
    return ", ".join(map(str, years))


def points(page, selector):
    text = page.locator(f"{selector} polyline").get_attribute("points")
    return [tuple(map(float, pair.split(","))) for pair in text.split()]


def tab_to(page, name):
    for _ in range(40):
        page.keyboard.press("Tab")
        assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
        if page.evaluate("document.activeElement.id") == name:
            return
    pytest.fail(f"{name} cannot be reached")


def numbers(locator):
    """Figures as the page rounds them, to compare with exact ones."""
    return pytest.approx([float(text.replace(",", "")) for text in locator.all_text_contents()], rel=6e-3)


def run_curl(page, panel, folder, files):
    """The answer to the command on show, run by a shell in a folder with those files."""
    for name, text in files.items():
        (folder / name).write_text(text)
    command = page.locator(f"#{panel}-result pre").text_content()
    done = subprocess.run(["sh", "-c", f"{command} --noproxy '*'"], cwd=folder, capture_output=True, check=True)
    return json.loads(done.stdout)


def assert_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_the_page_is_served_with_a_strict_policy(client):
    policy = client.get("/").headers["content-security-policy"]
    assert policy.startswith("default-src 'self';")
    assert "unsafe" not in policy
    assert client.get("/static/main.js").headers["content-type"].startswith("text/javascript")
    assert client.get("/static/missing.js").status_code == 404
    assert "/" not in client.get("/openapi.json").json()["paths"]


def test_a_plan_its_charts_and_its_command_are_shown_on_load(page, database):
    fields = {"detail": "transverse_attachment", "fdf": 3, "thickness_mm": 25}
    plan, comparison = database.plan(fields), database.thresholds(fields)
    expect(page.locator("#inspection-years")).to_have_text(listed(plan.inspection_years))
    expect(page.locator("#plan-result .database")).to_contain_text(plan.database)
    assert float(page.locator(".figures dd").first.text_content()) == pytest.approx(plan.expected_cost.total, rel=5e-3)

    _, address = curl(page)
    assert get(address).json()["inspection_years"] == list(plan.inspection_years)
    assert all(value for _, value in parse_qsl(urlsplit(address).query, keep_blank_values=True))
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_text("Copied")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == f"curl '{address}'"

    inspected, uninspected, limit = (points(page, f".plot .{n}") for n in ("inspected", "uninspected", "threshold"))
    assert len(inspected) == len(uninspected) == page.locator("#probability-chart tbody tr").count() == 20
    assert uninspected[-1][1] < limit[0][1] <= min(y for _, y in inspected)  # y runs downwards.
    expect(page.locator(".plot .mark.inspection")).to_have_count(len(plan.inspection_years))
    for part in ("total", "inspection", "repair", "failure"):
        assert len(points(page, f".plot .cost-{part}")) == len(comparison.thresholds)
    ring = page.locator(".plot .optimum").evaluate("m => { const b = m.getBBox(); return [b.x + 7, b.y + 7]; }")
    best = [each.threshold for each in comparison.thresholds].index(comparison.optimal.threshold)
    assert ring == pytest.approx(points(page, ".plot .cost-total")[best], abs=0.2)


def test_the_keyboard_alone_plans_a_hot_spot_and_reaches_the_file_input(page, database):
    for name, text in {"thickness_mm": "40", "measure": "Fa", "fdf": "35", "threshold": "optimal"}.items():
        tab_to(page, f"plan-{name}")
        page.keyboard.type(text)
    page.keyboard.press("Enter")
    settle(page)
    plan = database.plan(detail="F", thickness_mm=40, fatigue_life_years=35, threshold="optimal")
    expect(page.locator("#inspection-years")).to_have_text(listed(plan.inspection_years))
    expect(page.get_by_label("Fatigue life (years)")).to_have_value("35")
    tab_to(page, "file")
    assert page.locator("input, select").evaluate_all("all => all.every(control => control.labels.length)")


def test_unmet_unchecked_and_campaign_plans_say_what_they_are(page):
    status = page.locator("#plan-status")
    submit(page, method="interpolate")
    expect(status).to_contain_text("not checked")
    submit(page, method="", fdf=1, campaign_years="5,10,15", commissioned_year=2010)
    expect(status).to_contain_text("Does NOT meet")
    expect(status).to_have_css("background-color", "rgb(179, 38, 30)")
    plan = get(curl(page)[-1]).json()
    expect(page.locator("#calendar-years")).to_have_text(listed(plan["calendar_years"]))
    assert_notices_shown(page.locator("#plan-result"), plan)


def test_bad_input_is_shown_at_its_field_and_leaves_no_old_plan(page):
    thickness = page.get_by_label("Thickness")
    thickness.fill("200")
    expect(page.locator("#plan-status")).to_contain_text("out of date")
    thickness.press("Enter")
    expect(page.locator("#plan-thickness_mm-error")).to_contain_text("12 to 80")
    expect(thickness).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#plan-result")).to_be_empty()

    submit(page, thickness_mm=25, discount_rate=MARKUP)
    expect(page.locator("[aria-invalid]")).to_have_id("plan-discount_rate")
    expect(page.locator("#plan-status")).to_contain_text(MARKUP)
    submit(page, discount_rate="")
    expect(page.locator("#plan-status")).to_contain_text("Meets")
    expect(page.locator("[aria-invalid]")).to_have_count(0)


def test_the_cheaper_strategy_and_what_the_verdict_rests_on(page, database):
    fields = {"detail": "F", "fdf": 3, "thickness_mm": 25}
    expect(page.locator("#plan-strategy")).to_contain_text("Cheaper: repairing only cracks deeper than")
    page.get_by_text("What this verdict rests on").click()
    alternatives = database.sensitivity(fields).alternatives
    expect(page.locator("#sensitivity tbody th")).to_have_text([each.description for each in alternatives])
    widths = page.locator("#sensitivity rect").evaluate_all("all => all.map(bar => bar.getBBox().width)")
    peaks = [each.peak_over_threshold for each in alternatives]
    assert [width / widths[0] for width in widths] == pytest.approx([peak / peaks[0] for peak in peaks], rel=1e-2)

    page.locator("#strategy summary").click()
    changes = {"load_changes": '[{"year": 10, "stress_factor": 1.2}]', "repair_depth_mm": "optimal"}
    submit(page, **changes)
    expect(page.locator("#inspection-years")).to_have_text(listed(database.plan(fields | changes).inspection_years))
    expect(page.locator("#plan-strategy")).to_contain_text("Repair only cracks measured deeper")


def test_an_overtaken_request_is_dropped(page, database):
    held = []
    page.route("**/v1/plan?*fdf=1&*", lambda route: held.append(route))
    page.fill("#plan-fdf", "1")
    with page.expect_request("**/v1/plan?*"):
        page.press("#plan-fdf", "Enter")
    with page.expect_event("requestfailed", lambda request: "fdf=1&" in request.url):
        submit(page, fdf=6)
    held[0].continue_()
    years = database.plan(detail="F", thickness_mm=25, fdf=6).inspection_years
    expect(page.locator("#inspection-years")).to_have_text(listed(years))
    expect(page.locator("#plan-status")).to_contain_text("Meets")


def test_a_dropped_register_is_scheduled_and_its_text_stays_text(page, client):
    name = "it's <i>$HOME.csv"
    transfer = page.evaluate_handle(
        "([text, name]) => { const t = new DataTransfer(); t.items.add(new File([text], name)); return t; }",
        [REGISTER, name],
    )
    page.dispatch_event("#file-zone", "drop", {"dataTransfer": transfer})
    expect(page.locator("#register-status")).to_have_text(
        "3 hot spots planned. Threshold NOT met at 1 hot spot. 1 row refused. Read the danger below."
    )
    answer = client.post("/v1/plans", content=REGISTER).json()
    expect(page.locator("#schedule tbody th")).to_have_text(["weak", MARKUP, "No. 3 (no id)"])
    expect(page.locator("#schedule .unmet th")).to_have_text("weak")
    cells = page.locator("#schedule tbody tr").nth(1).locator("td").all_text_contents()[1:]
    assert [year for year, cell in enumerate(cells, 1) if cell] == answer["plans"][0]["inspection_years"]
    expect(page.locator("#refused td")).to_have_text(["<b>thick</b>", "thickness_mm", answer["errors"][0]["message"]])
    assert page.locator("main").locator("img, b, i").count() == 0
    assert curl(page, "register")[:3] == ["curl", "--data-binary", f"@{name}"]


def test_a_chosen_register_takes_options_and_can_be_downloaded(page, client):
    page.fill("#register-campaign_interval_years", "4")
    upload(page)
    assert curl(page, "register")[-1].endswith("/v1/plans?campaign_interval_years=4")
    files = dict(download(page, each) for each in page.get_by_label("Download").get_by_role("button").all())
    expected = client.post("/v1/plans?campaign_interval_years=4", content=REGISTER).json()
    assert json.loads(files["register-programme.json"]) == expected
    assert b"weak" in files["register-programme.csv"]
    assert b"<table" in files["register-programme.html"]
    assert files["register-programme.xlsx"].startswith(b"PK")
    assert download(page, page.locator("#template"))[1] == client.get("/v1/template").content

    page.fill("#register-baseline_interval_years", "often")
    page.keyboard.press("Enter")
    expect(page.locator("[aria-invalid]")).to_have_id("register-baseline_interval_years")
    page.fill("#register-baseline_interval_years", "")
    upload(page, "nothing,useful\n1,2\n")
    expect(page.locator("#register-status")).to_contain_text("Not planned")
    expect(page.locator("#register-result")).to_be_empty()


def test_a_long_register_is_capped_and_everything_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    rows = "".join(f"{'x' * 90}{number},F,25,3,2010\n" for number in range(501))
    upload(page, f"id,detail,thickness_mm,fdf,commissioned_year\n{rows}", "y" * 90)
    expect(page.locator("#schedule tbody tr")).to_have_count(500)
    expect(page.locator("#schedule .cap")).to_contain_text("1 to 500 of 501")
    expect(page.locator("#schedule thead th").nth(2)).to_have_text("2011")
    page.locator("details").evaluate_all("all => all.forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    assert page.locator("#schedule .scroll").evaluate("box => box.scrollWidth > box.clientWidth")
    assert page.locator(".plot text").first.bounding_box()["height"] >= 11


def test_the_keyboard_alone_enters_a_history_and_the_plan_starts_from_now(page, database):
    page.focus("#in-service summary")
    page.keyboard.press("Enter")
    tab_to(page, "plan-current_year")
    page.keyboard.type("2018")
    for keys in ("2014", "2017\tM\t1.5"):
        tab_to(page, "add-inspection")
        page.keyboard.press("Enter")
        for key in keys:
            page.keyboard.press("Tab" if key == "\t" else key)
    submit(page, commissioned_year=2010)

    history = [{"year": 2014, "outcome": "no_indication"}, {"year": 2017, "outcome": "measured", "depth_mm": 1.5}]
    plan = database.plan(detail="F", fdf=3, thickness_mm=25, commissioned_year=2010, current_year=2018, history=history)
    answer = get(curl(page)[-1]).json()
    assert answer["annual_failure_probability"] == list(plan.annual_failure_probability)
    expect(page.locator("#inspection-years")).to_have_text(listed(plan.inspection_years))
    assert [plan.expected_cost.total] == numbers(page.locator(".headline .figures dd").first)
    assert [2, plan.equivalent_fdf] == numbers(page.locator(".in-service div + div dd"))

    expect(page.locator(".plot .mark.past")).to_have_count(2)
    curve = points(page, ".plot .inspected")
    assert len(curve) == len(points(page, ".plot .uninspected")) == 12
    centres = "all => all.map(mark => mark.getBBox()).map(box => box.x + box.width / 2)"
    places = page.locator(".plot .mark:is(.past, .now)").evaluate_all(centres)
    year = (curve[-1][0] - curve[0][0]) / 11
    assert [9 + (x - curve[0][0]) / year for x in places] == pytest.approx([4, 7, 8], abs=0.05)
    assert page.locator("input, select").evaluate_all("all => all.every(control => control.labels.length)")
    assert_fits_a_phone(page)


def test_a_history_is_corrected_row_by_row_and_an_overdue_plan_says_so(page):
    status = page.locator("#plan-status")
    page.get_by_text("In service", exact=True).click()
    for year in ("1", "2"):
        page.click("#add-inspection")
        page.keyboard.type(year)
    second = page.get_by_role("group", name="Inspection 2")
    second.get_by_label("Outcome").select_option("measured")
    second.get_by_label("Depth").fill(MARKUP)
    submit(page, current_year=12)
    expect(page.locator("[aria-invalid]")).to_have_attribute("name", "history[1].depth_mm")
    expect(second.get_by_label("Depth")).to_be_focused()

    second.get_by_label("Outcome").select_option("no_indication")  # The hidden depth must not be sent.
    submit(page, service_life_years=30, original_service_life_years=20)
    expect(status).to_contain_text("OVERDUE")
    expect(status).to_have_css("background-color", "rgb(179, 38, 30)")
    expect(page.locator("#plan-fdf-hint")).to_have_text("0.5 to 100")
    assert_notices_shown(page.locator("#plan-result"), get(curl(page)[-1]).json())

    page.get_by_label("Remove inspection 1").press("Enter")
    expect(page.locator("#add-inspection")).to_be_focused()
    expect(status).to_contain_text("out of date")
    submit(page, current_year=12)
    assert [past["year"] for past in get(curl(page)[-1]).json()["hot_spot"]["history"]] == [2]


def test_a_register_takes_a_log_and_marks_what_is_overdue(page, tmp_path):
    register, name = "id,detail,thickness_mm,fdf\nkept,F,25,3\nforgotten,F,25,3\n", 'it\'s a "log"; 1,2.csv'
    page.fill("#register-current_year", "6")
    upload(page, register)
    expect(page.locator("#schedule .overdue")).to_have_count(2)
    upload(page, LOG, name, "#log")
    expect(page.locator("#register-status")).to_contain_text("1 hot spot OVERDUE")
    expect(page.locator("#schedule tbody th")).to_have_text(["forgotten", "kept"])
    expect(page.locator("#schedule tbody th + td")).to_have_text(["Overdue", "Met"])
    answer = run_curl(page, "register", tmp_path, {"register.csv": register, name: LOG})
    assert [plan["overdue"] for plan in answer["plans"]] == [False, True]
    assert json.loads(download(page, page.get_by_role("button", name="JSON"))[1]) == answer
    assert_fits_a_phone(page)

    page.get_by_label("Remove the inspection log").press("Enter")
    expect(page.locator("#schedule .overdue")).to_have_count(2)
    expect(page.locator("#log")).to_be_focused()


def test_a_plan_in_doubt_is_not_green_and_its_danger_comes_first(page):
    note = {"code": "example", "level": "info", "message": "A note."}
    add_notices(page, "**/v1/plan?*", note, DANGER, status="in_doubt")
    submit(page, fdf=4)
    expect(page.locator("#plan-status")).to_contain_text("IN DOUBT")
    expect(page.locator("#plan-status")).to_have_class("status notice warning")
    expect(page.locator("#plan-result .notices li").first).to_have_text(f"Danger: {MARKUP}")
    expect(page.locator("#plan-result .notices li").last).to_have_text("Note: A note.")


@pytest.mark.parametrize(
    ("place", "states"), [({}, ["In doubt", "In doubt"]), ({"rows": [3], "ids": ["B"]}, ["In doubt", "Met"])]
)
def test_a_danger_never_sits_beside_a_plain_met(page, place, states):
    upload(page, SOUND)
    expect(page.locator("#register-status")).to_have_class("status notice good")
    add_notices(page, "**/v1/plans*", DANGER | place)
    upload(page, SOUND)
    expect(page.locator("#register-status")).to_contain_text("IN DOUBT")
    expect(page.locator("#register-status")).to_have_class("status notice warning")
    expect(page.locator("#schedule tbody th + td")).to_have_text(states)
    expect(page.locator("#schedule tbody th").first).to_have_text("B" if place else "A")


def test_many_notices_of_one_kind_do_not_bury_another(page):
    alike = [DANGER | {"message": f"Alike {row}.", "row": row} for row in range(30)]
    add_notices(page, "**/v1/plans*", *alike, DANGER | {"code": "other", "message": "Another."})
    upload(page, SOUND)
    expect(page.locator("#register-result li.danger:visible")).to_contain_text(["0.", "1.", "28 more", "Another."])
    page.get_by_text("28 more of this kind").click()
    expect(page.get_by_text("Alike 29.")).to_be_visible()


def test_an_owners_words_are_sent_and_a_fault_in_them_is_shown_at_their_field(page):
    upload(page, SOUND.replace("fatigue_life_years", "Holdbarhet"))
    upload(page, '[headers]\nHoldbarhet = "no_such_field"', "words.toml", "#words")
    expect(page.locator("[aria-invalid]")).to_have_id("words")
    upload(page, '[headers]\nHoldbarhet = "fatigue_life_years"', "words.toml", "#words")
    expect(page.locator("#register-status")).to_contain_text("2 hot spots planned")
    expect(page.get_by_role("row", name="Holdbarhet")).to_contain_text("fatigue_life_years")
    assert "words=@words.toml" in curl(page, "register")


def test_a_workbook_with_a_sheet_that_is_not_read_is_not_green(page):
    page.set_input_files("#file", REGISTERS / "continuation-sheet.xlsx")
    expect(page.get_by_label("Sheets not read")).to_contain_text("Page 2")
    settle(page, "register")
    expect(page.locator("#register-status")).to_have_class("status notice warning")


def test_the_account_is_shown_before_the_plan_and_stays_if_planning_fails(page):
    held = []
    page.route("**/v1/plans*", lambda route: held.append(route))
    register = f"id,detail,thickness_mm,fatigue_life_years,service_life_years,{MARKUP}\nA,F,25,60,20,x\n"
    page.fill("#register-service_life_years", "30")
    with page.expect_request("**/v1/plans*"):
        choose(page, "#file", register, "register.csv")
    expect(page.locator("#account .unread td")).to_have_text([MARKUP, "Not read"])
    expect(page.get_by_label("Options that lost to a column").locator("tbody th")).to_have_text(["service_life_years"])
    expect(page.get_by_label("Filled in where the file gives nothing")).to_contain_text("environment")
    expect(page.locator("#register-status")).to_have_text("Planning…")
    assert page.locator("main img").count() == 0

    held[0].fulfill(status=429, json={"detail": "The service is busy."})
    expect(page.locator("#register-status")).to_have_text("Not planned. The service is busy.")
    expect(page.locator("#account")).to_be_visible()


def test_an_existing_structure_and_its_field_log_give_a_programme(page, tmp_path):
    files = {name: (REGISTERS / name).read_text() for name in ("old-jacket.csv", "field-log.csv")}
    options = {"commissioned_year": 2001, "service_life_years": 40, "current_year": 2026}
    for name, value in options.items():
        page.fill(f"#register-{name}", str(value))
    choose(page, "#log", files["field-log.csv"], "field-log.csv")
    upload(page, files["old-jacket.csv"], "old-jacket.csv")
    answer = run_curl(page, "register", tmp_path, files)
    assert len(answer["plans"]) > 50
    expect(page.locator("#schedule tbody tr")).to_have_count(len(answer["plans"]))
    expect(page.locator("#register-status")).to_contain_text("OVERDUE")
    expect(page.get_by_label("Words of the log")).to_contain_text("NRI")
    assert_notices_shown(page.locator("#register-result"), answer)
    assert page.locator("#account").bounding_box()["y"] < page.locator("#schedule").bounding_box()["y"]
    assert_fits_a_phone(page)


def test_the_yearly_round(page, client):
    register, log = ((ROOT / "examples" / "registers" / name).read_text() for name in ("jacket.csv", "jacket-log.csv"))
    options = {"commissioned_year": 2020, "current_year": 2026, "cost_campaign": 0.02, "structure": "Jacket A"}
    for name, value in options.items():
        page.fill(f"#register-{name}", str(value))
    choose(page, "#log", log, "log.csv")
    upload(page, register, "jacket.csv")
    expect(page.locator("#register-status")).to_contain_text("OVERDUE")
    _, saved = download(page, page.get_by_label("Download").get_by_role("button", name="JSON"))
    plans = json.loads(saved)["plans"]
    assert b"jacket.csv" in download(page, page.get_by_role("button", name="HTML report"))[1]

    page.get_by_label("Work list of").select_option("2026")
    page.get_by_label("Sort by").select_option("name")
    due = sorted(plan["hot_spot"]["id"] for plan in plans if 2026 in plan["calendar_years"])
    expect(page.locator("#schedule .schedule tbody th")).to_have_text(due)
    page.get_by_label("Work list of").select_option("")
    page.get_by_label("Find").fill("a1-l2-03")
    page.locator("#schedule tbody button").press("Enter")
    expect(page.locator("#row-detail")).to_be_focused()
    expect(page.locator("#row-detail").get_by_label("History")).to_contain_text("2021-06-14")
    expect(page.locator("#row-chart .plot .inspected")).to_be_visible()
    link = page.get_by_role("link", name="Open in the hot spot form").evaluate("link => link.href")

    page.fill("#register-current_year", "2027")
    choose(page, "#log", log + f"{due[0]},2026-06-01,mpi_underwater,No indication,,\n", "log.csv")
    choose(page, "#earlier", saved.decode(), "2026.json")
    expect(page.locator("#changes")).to_contain_text("new: 2026-06-01 No indication")
    expect(page.locator("#changes [data-code=inspection_missed]")).to_be_visible()
    assert_fits_a_phone(page)

    page.goto(link)
    expect(page.locator("#plan-status")).to_contain_text("threshold of")
    expect(page.locator("#history-rows > fieldset")).to_have_count(log.count("A1-L2-03"))


def test_a_system_and_a_file_whose_columns_need_naming(page, client):
    upload(page, "id,detail,Dicke,fdf,Collapse probability\nA,F,25,2,0.05\nB,T,40,3,0.05\n")
    expect(page.locator("#register-status")).to_contain_text("has no column")
    page.get_by_label("C: Dicke").select_option("thickness_mm")
    expect(page.locator("#register-status")).to_contain_text("2 hot spots planned.")
    page.select_option("#register-kind", "system")
    page.fill("#register-correlation", "0.5")
    page.keyboard.press("Enter")
    expect(page.locator("#collapse-chart .plot .before")).to_be_visible()
    expect(page.locator("#register-status")).to_contain_text("Meets the system threshold")
    page.locator("#schedule tbody button").first.click()
    expect(page.locator("#row-detail")).to_contain_text("Share of the probability of collapse")
    assert_fits_a_phone(page)


def test_a_corroding_plate_and_a_crack_on_the_diagram(page):
    plate = {"allowance_mm": 4, "rate_mm_per_year": 0.15, "history": '[{"year": 9, "loss_mm": 1.5}]'}
    for name, value in plate.items():
        page.fill(f"#corrosion-{name}", str(value))
    page.keyboard.press("Enter")
    expect(page.locator("#corrosion-inspection-years")).to_have_text(
        listed(genrbi.plan_corrosion(plate).inspection_years)
    )
    expect(page.locator("#loss-chart .plot .mark.optimum")).to_have_count(1)
    page.locator("#strategy summary").click()
    submit(page, fracture='{"toughness_mpa_sqrt_m": 100, "yield_mpa": 355, "tensile_mpa": 490, "membrane_mpa": 150}')
    expect(page.locator("#fracture-chart .legend")).to_contain_text("Fails at")
    assert_fits_a_phone(page)


def test_the_form_is_kept_in_the_address(page, database):
    page.select_option("#plan-detail", "T")
    submit(page, thickness_mm=40, campaign_years="every 2 years")
    page.reload()
    plan = database.plan(detail="T", fdf=3, thickness_mm=40, campaign_interval_years=2)
    expect(page.locator("#inspection-years")).to_have_text(listed(plan.inspection_years))
    page.goto(page.url + "&no_such_field=1")
    expect(page.locator("#plan-status")).to_contain_text("no_such_field")


def test_the_keyboard_alone_updates_the_plan_from_gauges_of_which_one_is_faulty(page, tmp_path):
    markup = "<img src=x>"  # Without brackets, which in a heading hold the unit.
    header, *rows = (MONITORING / "gauges.csv").read_text().replace("G3", markup).splitlines()
    samples = [row.split(",") for row in rows]
    miswired = [",".join([*cells[:3], str(-float(cells[3])), *cells[4:]]) for cells in samples]
    files = {
        "record": "\n".join([header, *miswired]),
        "modes": (MONITORING / "modes.csv").read_text().replace("G3", markup),
    }
    page.focus("#register-form .primary")
    for name, text in files.items():
        with page.expect_file_chooser() as chooser:  # Before the tabbing, since it takes a moment to come into force.
            tab_to(page, name)
            page.keyboard.press("Space")
        chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": text.encode()})
    tab_to(page, "monitor-channel")
    page.keyboard.press("Enter")
    expect(page.locator("#monitor-status")).to_contain_text("1 faulty gauge")

    answer, result = run_curl(page, "monitor", tmp_path, files), page.locator("#monitor-result")
    for side, curve in (("before", "before"), ("after", "inspected")):
        expect(page.locator(f"#{side}-inspection-years")).to_have_text(listed(answer[side]["inspection_years"]))
        assert [answer[side]["expected_cost"]["total"]] == numbers(page.locator(f"#{side} .figures dd").first)
        assert len(points(page, f"#monitor-chart .plot .{curve}")) == 20
    drawn = page.locator("#monitor-chart tbody td:nth-child(3)")
    assert answer["after"]["annual_failure_probability"] == numbers(drawn)
    update = [answer["update"][name] for name in ("fdf", "fatigue_life_years", "stress_cov", "record_days")]
    assert update == numbers(page.locator("#update dd"))
    scales = [answer["update"]["weibull_scale_mpa"][stage] for stage in ("prior", "measured", "posterior")]
    assert scales == numbers(page.locator("#update tbody tr:first-child td"))
    assert_notices_shown(result, answer)
    expect(page.locator("#gauges tbody th")).to_have_text([gauge["name"] for gauge in answer["sensing"]["gauges"]])
    expect(page.locator("#gauges .faulty > :nth-child(-n + 2)")).to_have_text([markup, "Faulty"])
    assert result.locator("img").count() == 0
    assert_fits_a_phone(page)


def test_monitoring_follows_the_hot_spot_form_and_its_files(page):
    status, update = page.locator("#monitor-status"), page.get_by_role("button", name="Update the plan")
    update.click()
    expect(status).to_contain_text("Choose a record")
    choose(page, "#record", "stress (MPa)\n" + "-10\n10\n" * 200, "record.csv")
    update.click()
    expect(page.locator("[aria-invalid]")).to_have_id("monitor-sampling_rate_hz")
    page.fill("#monitor-sampling_rate_hz", "0.5")
    update.click()
    expect(status).to_contain_text("After monitoring")
    expect(page.locator("#gauges")).to_have_count(0)

    page.fill("#plan-thickness_mm", "200")
    expect(status).to_contain_text("out of date")
    page.fill("#plan-thickness_mm", "25")
    expect(status).to_contain_text("After monitoring")
    choose(page, "#record", "stress (MPa)\n" + "-20\n20\n" * 200, "record.csv")
    expect(status).to_contain_text("out of date")
    page.fill("#plan-thickness_mm", "200")
    update.click()
    expect(page.locator("[aria-invalid]")).to_have_id("plan-thickness_mm")
    expect(page.locator("#monitor-result")).to_be_empty()


@pytest.mark.slow
def test_a_server_with_keys_and_an_unusual_database(tab, tmp_path):
    axes = {"detail": "tubular_joint", "environment": "seawater_cp", "ndt": "ultrasonic", "thickness_mm": 40}
    axes |= {"fdf": [1, 2], "stress_cov": 0.3, "threshold": [1e-3, 1e-2], "weibull_shape": [1.0, 1.2]}
    spec = changed(TINY_SPEC, axes=axes, threshold_kind="cumulative")
    genrbi.build(spec, output=tmp_path / "unusual.h5")
    server = running_server(
        tmp_path / "log", "--database", tmp_path / "unusual.h5", env=os.environ | {"GENRBI_API_KEYS": KEY}
    )
    with server as (url, _), visit(tab, url) as page:
        for key, message in (("wrong", "needs a key"), (KEY, "not accepted")):
            expect(page.locator("#key-message")).to_contain_text(message)
            expect(page.get_by_label("API key")).to_be_focused()
            page.keyboard.type(f"{key}\n")
        expect(page.locator("#plan-status")).to_contain_text("the cumulative threshold of 1e-3")
        assert len(points(page, ".plot .cumulative")) == 20

        *command, address = curl(page)
        assert command == ["curl", "-H", "Authorization: Bearer $GENRBI_API_KEY"]
        assert "weibull_shape=1" in address
        plan = get(address, headers={"Authorization": f"Bearer {KEY}"}).json()
        expect(page.locator("#inspection-years")).to_have_text(listed(plan["inspection_years"]))
        assert download(page, page.locator("#template"))[1].startswith((b"id,", b"\xef\xbb\xbfid,"))
        assert KEY not in page.content() + page.url + json.dumps(page.context.storage_state())
        page.reload()
        expect(page.get_by_label("API key")).to_be_visible()
