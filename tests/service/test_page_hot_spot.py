"""The web page's sections for one hot spot, one plate and one gauge record."""

# ruff: noqa: F811 (fixtures are imported)

import json
import os

import pytest
from page_support import (  # noqa: F401
    MARKUP,
    add_row,
    assert_all_labelled,
    assert_fits_a_phone,
    assert_notices_shown,
    browser,
    choose,
    curl,
    download,
    enter,
    get,
    hot_spot_page,
    listed,
    numbers,
    page,
    points,
    run_curl,
    settle,
    submit,
    tab,
    tab_to,
    unfold,
    url,
    visit,
)
from playwright.sync_api import expect
from support import ROOT, TINY_SPEC, changed, running_server

import genrbi

pytestmark = pytest.mark.slow

MONITORING = ROOT / "examples" / "monitoring"
DANGER = {"code": "example", "level": "danger", "message": MARKUP}
KEY = "a-key-for-the-page-tests"


def add_notices(page, pattern, *notices, **fields):
    """Change the service's answers on their way to the page."""

    def change(route):
        answer = route.fetch().json()
        route.fulfill(json=answer | fields | {"notices": [*answer["notices"], *notices]})

    page.route(pattern, change)


def test_the_keyboard_alone_plans_a_hot_spot(hot_spot_page, database):
    page = hot_spot_page
    for name, text in {"thickness_mm": "40", "measure": "Fa", "fdf": "35", "threshold": "optimal"}.items():
        tab_to(page, f"plan-{name}")
        page.keyboard.type(text)
    page.keyboard.press("Enter")
    settle(page)
    plan = database.plan(detail="F", thickness_mm=40, fatigue_life_years=35, threshold="optimal")
    expect(page.locator("#inspection-years")).to_have_text(listed(plan.inspection_years))
    expect(page.get_by_label("Fatigue life (years)")).to_have_value("35")
    assert_all_labelled(page)


def test_unmet_unchecked_and_campaign_plans_say_what_they_are(hot_spot_page):
    page = hot_spot_page
    status = page.locator("#plan-status")
    submit(page, method="interpolate")
    expect(status).to_contain_text("not checked")
    submit(page, method="", fdf=1, campaign_years="5,10,15", commissioned_year=2010)
    expect(status).to_contain_text("Does NOT meet")
    expect(status).to_have_css("background-color", "rgb(179, 38, 30)")
    plan = get(curl(page)[-1]).json()
    expect(page.locator("#calendar-years")).to_have_text(listed(plan["calendar_years"]))
    assert_notices_shown(page.locator("#plan-result"), plan)


def test_the_cheaper_strategy_and_what_the_verdict_rests_on(hot_spot_page, database):
    page = hot_spot_page
    fields = {"detail": "F", "fdf": 3, "thickness_mm": 25}
    expect(page.locator("#plan-strategy")).to_contain_text("Cheaper: repairing only cracks deeper than")
    page.get_by_text("What this verdict rests on").click()
    alternatives = database.sensitivity(fields).alternatives
    expect(page.locator("#sensitivity tbody th")).to_have_text([each.description for each in alternatives])
    widths = page.locator("#sensitivity rect").evaluate_all("all => all.map(bar => bar.getBBox().width)")
    peaks = [each.peak_over_threshold for each in alternatives]
    assert [width / widths[0] for width in widths] == pytest.approx([peak / peaks[0] for peak in peaks], rel=1e-2)

    page.locator("#strategy summary").click()
    changes = {"load_changes": [{"year": 10, "stress_factor": 1.2}], "repair_depth_mm": "optimal"}
    add_row(page, "plan-load_changes", 10, 1.2)
    submit(page, repair_depth_mm="optimal")
    expect(page.locator("#inspection-years")).to_have_text(listed(database.plan(fields | changes).inspection_years))
    expect(page.locator("#plan-strategy")).to_contain_text("Repair only cracks measured deeper")


def test_an_overtaken_request_is_dropped(hot_spot_page, database):
    page = hot_spot_page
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


def test_the_keyboard_alone_enters_a_history_and_the_plan_starts_from_now(hot_spot_page, database):
    page = hot_spot_page
    page.focus("#in-service summary")
    page.keyboard.press("Enter")
    tab_to(page, "plan-current_year")
    page.keyboard.type("2018")
    for keys in ("2014", "2017\tM\t1.5"):
        tab_to(page, "plan-history-add")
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
    assert_all_labelled(page)
    assert_fits_a_phone(page)


def test_a_history_is_corrected_row_by_row_and_an_overdue_plan_says_so(hot_spot_page):
    page = hot_spot_page
    status = page.locator("#plan-status")
    page.get_by_text("In service", exact=True).click()
    for year in ("1", "2"):
        page.click("#plan-history-add")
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
    expect(page.locator("#plan-history-add")).to_be_focused()
    expect(status).to_contain_text("out of date")
    submit(page, current_year=12)
    assert [past["year"] for past in get(curl(page)[-1]).json()["hot_spot"]["history"]] == [2]


def test_a_plan_in_doubt_is_not_green_and_its_danger_comes_first(hot_spot_page):
    page = hot_spot_page
    note = {"code": "example", "level": "info", "message": "A note."}
    add_notices(page, "**/v1/plan?*", note, DANGER, status="in_doubt")
    submit(page, fdf=4)
    expect(page.locator("#plan-status")).to_contain_text("IN DOUBT")
    expect(page.locator("#plan-status")).to_have_class("status notice warning")
    expect(page.locator("#plan-result .notices li").first).to_have_text(f"Danger: {MARKUP}")
    expect(page.locator("#plan-result .notices li").last).to_have_text("Note: A note.")


def test_the_form_is_kept_in_the_address(hot_spot_page, database):
    page = hot_spot_page
    page.select_option("#plan-detail", "T")
    submit(page, thickness_mm=40, campaign_years="every 2 years")
    page.reload()
    plan = database.plan(detail="T", fdf=3, thickness_mm=40, campaign_interval_years=2)
    expect(page.locator("#inspection-years")).to_have_text(listed(plan.inspection_years))
    page.goto(page.url.replace("#hot-spot", "&no_such_field=1"))
    expect(page.locator("#plan-status")).to_contain_text("no_such_field")


def test_the_keyboard_alone_updates_the_plan_from_gauges_of_which_one_is_faulty(hot_spot_page, tmp_path):
    page = hot_spot_page
    markup = "<img src=x>"  # Without brackets, which in a heading hold the unit.
    header, *rows = (MONITORING / "gauges.csv").read_text().replace("G3", markup).splitlines()
    samples = [row.split(",") for row in rows]
    miswired = [",".join([*cells[:3], str(-float(cells[3])), *cells[4:]]) for cells in samples]
    files = {
        "record": "\n".join([header, *miswired]),
        "modes": (MONITORING / "modes.csv").read_text().replace("G3", markup),
    }
    page.focus("#plan-form .primary")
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


def test_monitoring_follows_the_hot_spot_form_and_its_files(hot_spot_page):
    page = hot_spot_page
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


def test_a_server_with_keys_and_an_unusual_database(tab, tmp_path):
    axes = {"detail": "tubular_joint", "environment": "seawater_cp", "ndt": "ultrasonic", "thickness_mm": 40}
    axes |= {"fdf": [1, 2], "stress_cov": 0.3, "threshold": [1e-3, 1e-2], "weibull_shape": [1.0, 1.2]}
    spec = changed(TINY_SPEC, axes=axes, threshold_kind="cumulative")
    genrbi.build(spec, output=tmp_path / "unusual.h5")
    server = running_server(
        tmp_path / "log", "--database", tmp_path / "unusual.h5", env=os.environ | {"GENRBI_API_KEYS": KEY}
    )
    with server as (url, _), visit(tab, url, "#hot-spot") as page:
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
        page.get_by_role("link", name="Register", exact=True).click()
        assert download(page, page.locator("#template"))[1].startswith((b"id,", b"\xef\xbb\xbfid,"))
        assert KEY not in page.content() + page.url + json.dumps(page.context.storage_state())
        page.reload()
        expect(page.get_by_label("API key")).to_be_visible()


def test_a_corroding_plate_takes_rows_of_readings_and_keeps_them(page):
    plate = {"allowance_mm": 4, "rate_mm_per_year": 0.15, "decision_table": "true"}
    page.get_by_role("link", name="Corrosion").click()
    add_row(page, "corrosion-history", 9, 1.5)
    enter(page, "corrosion", **plate)
    page.reload()
    page.get_by_role("button", name="Plan gauging").click()
    plan = genrbi.plan_corrosion(plate | {"history": [{"year": 9, "loss_mm": 1.5}]})
    expect(page.locator("#corrosion-inspection-years")).to_have_text(listed(plan.inspection_years))
    expect(page.locator("#loss-chart .plot .mark.optimum")).to_have_count(1)
    expect(page.get_by_role("region", name="Decision table").locator("tbody tr")).to_have_count(len(plan.if_found))
    assert_fits_a_phone(page)


def test_fracture_and_methods_are_entered_as_rows_and_come_back_from_the_address(hot_spot_page):
    page = hot_spot_page
    unfold(page, "plan")
    add_row(page, "plan-fracture", 130, "Log", 0.25, 355, 490, 150)
    add_row(page, "plan-ndt_options", "MPI u")
    submit(page, fdf=3)
    expect(page.locator("#plan-status")).to_contain_text("half filled in")
    page.keyboard.type("0.003\n")
    expect(page.locator("#fracture-chart .legend")).to_contain_text("Fails at")
    address = curl(page)[-1]
    sent = get(address).json()["hot_spot"]
    assert sent["fracture"]["toughness_mpa_sqrt_m"] == {"distribution": "lognormal", "mean": 130, "cov": 0.25}
    assert sent["ndt_options"] == {"mpi_underwater": 0.003}
    page.reload()
    settle(page)
    assert curl(page)[-1] == address
    assert_fits_a_phone(page)


def test_a_plan_that_is_not_met_lists_its_remedies(hot_spot_page):
    page = hot_spot_page
    submit(page, fdf=0.5, ndt="visual_difficult", threshold=1e-5, commissioned_year=2020)
    remedies = get(curl(page)[-1]).json()["remedies"]
    assert remedies
    years = page.get_by_role("region", name="Remedies").locator("td:nth-child(3)")
    expect(years).to_have_text([listed(2020 + y for y in each["inspection_years"]) or "None" for each in remedies])
