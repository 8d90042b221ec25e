"""The web page, in a real browser against a real server. The longer checks are in the other test_page files."""

# ruff: noqa: F811 (fixtures are imported)

from urllib.parse import parse_qsl, urlsplit

import pytest
from page_support import (  # noqa: F401
    LAPTOP,
    MARKUP,
    PHONE,
    answer_to,
    assert_fits_a_phone,
    browser,
    choose,
    curl,
    download,
    get,
    hot_spot_page,
    listed,
    open_row,
    page,
    plan_frame,
    points,
    scheduled,
    submit,
    tab,
    url,
)
from playwright.sync_api import expect


def test_the_page_is_served_with_a_strict_policy(client):
    policy = client.get("/").headers["content-security-policy"]
    assert policy.startswith("default-src 'self';")
    assert "unsafe" not in policy
    assert client.get("/static/main.js").headers["content-type"].startswith("text/javascript")
    assert client.get("/static/missing.js").status_code == 404
    assert "/" not in client.get("/openapi.json").json()["paths"]


def test_a_plan_its_charts_and_its_command_are_shown_on_load(hot_spot_page, database):
    page = hot_spot_page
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


def test_bad_input_is_shown_at_its_field_and_leaves_no_old_plan(hot_spot_page):
    page = hot_spot_page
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


@pytest.mark.parametrize("size", [LAPTOP, PHONE])
def test_the_verdict_and_the_actions_are_in_view_in_the_services_words(page, size):
    page.set_viewport_size(size)
    programme = plan_frame(page)["programme"]
    status = page.locator("#register-status")
    expect(status).to_have_text(programme["verdict"]["headline"])
    expect(status).to_have_class("status notice bad")
    expect(status).to_be_in_viewport(ratio=1)
    now = next(each for each in programme["brief"] if each["topic"] == "now")
    expect(page.locator("[data-topic=now] .text")).to_have_text([point["text"] for point in now["points"]])
    expect(page.locator("[data-topic=now]")).to_be_in_viewport(ratio=1)
    tops = [page.locator(part).bounding_box()["y"] for part in ("#brief", "#map", "#schedule", "#notices", "#account")]
    assert tops == sorted(tops)

    for label, wanted in (("Notices", True), ("Notices that need no action", False)):
        shown = page.locator(f"#register-result [aria-label='{label}'] > li h4")
        expect(shown).to_contain_text([g["title"] for g in programme["notice_groups"] if g["needs_action"] == wanted])
        assert shown.first.is_visible() == wanted


def test_the_map_the_matrix_and_the_schedule_filter_each_other(page):
    programme = plan_frame(page)["programme"]
    on_map, in_matrix = (page.locator(f"#{each} .cells .chip") for each in ("map", "matrix"))
    expect(page.locator("#map tbody th")).to_have_text(["+12", "+9.5", "-4", "-30"])
    expect(scheduled(page).first).to_have_text("A-top")

    page.get_by_role("button", name="Leg A, Elevation (m) +9.5: 1 Overdue").click()
    expect(scheduled(page)).to_have_text(["A-top"])
    expect(in_matrix).to_have_text(["▲1"])
    expect(on_map).to_have_count(6)
    page.get_by_role("button", name="Clear filters").click()
    expect(scheduled(page)).to_have_count(6)

    first = min(programme["risk_matrix"]["cells"], key=lambda cell: (-cell["probability"], cell["consequence"]))
    page.locator("#matrix .cells button").first.click()
    expect(scheduled(page)).to_have_count(len(first["places"]))
    expect(on_map).to_have_count(len(first["places"]))
    page.get_by_role("button", name="Remove the filter").click()

    for search, name in (("BOAT land", "B-mid"), ("900", "A-low"), ("suspect", "B-top")):
        page.get_by_label("Find in any column").fill(search)
        expect(scheduled(page)).to_have_text([name])
    expect(on_map).to_have_text(["◆1"])
    expect(in_matrix).to_have_text(["◆1"])
    page.locator("[data-topic=now]").get_by_role("button").first.click()
    expect(page.get_by_label("Find in any column")).to_have_value("")
    expect(scheduled(page).first).to_have_text("A-top")
    expect(scheduled(page).first).to_be_in_viewport()


def test_a_decision_is_recorded_kept_downloaded_and_loaded_again(page):
    plan_frame(page)
    state = page.locator(".schedule tbody tr", has_text="B-top").locator("td").first
    expect(state).to_contain_text("In doubt")
    dialog = open_row(page, "B-top")
    dialog.get_by_text("Record a decision").click()
    dialog.get_by_label("Decision", exact=True).select_option("finding_not_read")
    reason = '=Profile, "not" a crack'
    for label, text in {"Decided by": "A. Engineer", "Date": "2025-07-01", "Reason": reason}.items():
        dialog.get_by_label(label, exact=True).fill(text)
    [decision] = answer_to(page, lambda: page.keyboard.press("Enter"))["plans"][1]["decisions"]
    assert (decision["state"], decision["notice"], decision["reason"]) == ("applied", "finding_not_read", reason)
    expect(state).to_contain_text("Met")
    expect(page.locator("#changes summary")).to_contain_text("1 hot spot changed")
    name, table = download(page, page.get_by_role("button", name="Download the decisions table"))
    assert decision["findings"].encode() in table
    assert b'"=' not in table

    page.reload()
    expect(page.locator("#register-status")).to_contain_text("as you left it")
    expect(page.locator("#log-names")).to_contain_text("log.csv (copy of")
    answer_to(page, page.get_by_role("button", name="Plan register").click)
    expect(state).to_contain_text("Met")
    answer_to(page, page.get_by_role("button", name="Withdraw").click)
    expect(state).to_contain_text("In doubt")
    assert answer_to(page, lambda: choose(page, "#decisions", table.decode(), name))["plans"][1]["decisions"] == [
        decision
    ]


def test_a_work_pack_is_for_the_chosen_year_and_none_comes_from_a_stale_plan(page, client):
    answer = plan_frame(page)
    year = [each["year"] for each in answer["programme"]["by_year"] if each["inspections"]][1]
    page.get_by_label("Work pack for").select_option(str(year))
    as_csv = page.get_by_role("group", name="Work pack").get_by_role("button", name="CSV")
    expected = client.post(f"/v1/pack?year={year}&format=csv", json=answer).content
    assert download(page, as_csv) == (f"frame-pack-{year}.csv", expected)
    expect(page.locator("#pack-notices [data-code=earlier_campaign]")).to_contain_text("Caution: ")

    page.fill("#register-current_year", "soon")
    expect(page.locator("#register-status")).to_contain_text("out of date")
    expect(as_csv).to_be_hidden()
    page.keyboard.press("Enter")
    expect(page.locator("#register-status")).to_contain_text("Not planned")
    expect(page.locator("#brief, #schedule")).to_have_count(0)


def test_a_dropped_registers_text_stays_text(page):
    name = "it's <i>$HOME.csv"
    register = f"""id,detail,thickness_mm,fdf,ndt,threshold,<i>Leg,__proto__
{MARKUP},F,25,3,mpi_above_water,1e-4,<b>1,constructor
<b>thick</b>,F,900,3,mpi_above_water,1e-4,<b>2,
<i>weak,F,25,0.5,visual_difficult,1e-5,{MARKUP},{"x" * 300}
,T,40,6,mpi_above_water,1e-4,,
"""
    transfer = page.evaluate_handle(
        "([text, name]) => { const t = new DataTransfer(); t.items.add(new File([text], name)); return t; }",
        [register, name],
    )
    page.dispatch_event("#register-status", "drop", {"dataTransfer": transfer})
    expect(scheduled(page)).to_have_text(["<i>weak", MARKUP, "Row 5 (no id)"])
    expect(page.get_by_label("Refused rows")).to_contain_text("<b>thick</b>")
    page.get_by_label("Across").select_option("<i>Leg")
    page.get_by_label("Up", exact=True).select_option("__proto__")
    expect(page.locator("#map th[scope=col]")).to_have_text(["<b>1", MARKUP, "(blank)"])
    expect(open_row(page, MARKUP).locator("h2")).to_have_text(MARKUP)
    assert page.locator("main").locator("img, b, i").count() == 0
    assert curl(page, "register")[:3] == ["curl", "-F", f"file=@{name}"]
    assert_fits_a_phone(page)
