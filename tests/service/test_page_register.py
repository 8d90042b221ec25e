"""The web page's section for a register or a system."""

# ruff: noqa: F811 (fixtures are imported)

import json
import re
from urllib.parse import parse_qsl, urlsplit

import pytest
from page_support import (  # noqa: F401
    FRAME,
    FRAME_LOG,
    LAPTOP,
    PHONE,
    YEARS,
    add_row,
    answer_to,
    assert_all_labelled,
    assert_fits_a_phone,
    browser,
    choose,
    curl,
    download,
    enter,
    listed,
    open_row,
    page,
    plan_frame,
    run_curl,
    scheduled,
    settle,
    submit,
    tab,
    tab_to,
    upload,
    url,
    visit,
)
from playwright.sync_api import expect
from support import ROOT, TINY_SPEC, changed, running_server

import genrbi

pytestmark = pytest.mark.slow

REGISTERS = ROOT / "tests" / "readers" / "registers" / "files"
SOUND = "id,detail,thickness_mm,fatigue_life_years\nA,F,25,60\nB,F,25,80\n"


def sent(page):
    return dict(parse_qsl(urlsplit(curl(page, "register")[-1]).query))


def set_years(page, name, years):
    dialog = open_row(page, name)
    dialog.get_by_text("Record a decision").click()
    dialog.get_by_label("Decision", exact=True).select_option("inspect_in")
    for label, text in {"Years": years, "Decided by": "A. Engineer", "Date": "2026-01-05", "Reason": "Access"}.items():
        dialog.get_by_label(label, exact=True).fill(text)
    return answer_to(page, lambda: page.keyboard.press("Enter"))


@pytest.fixture(scope="module")
def example_url(tmp_path_factory):
    """The example needs a longer horizon than the tests' own database has, and free corrosion."""
    folder = tmp_path_factory.mktemp("example")
    axes = {"environment": ["air", "seawater_cp", "free_corrosion"], "ndt": ["mpi_above_water", "mpi_underwater"]}
    axes |= {"fdf": [1, 3, 10, 30, 100], "thickness_mm": [16, 32], "threshold": [1e-5, 1e-4, 1e-3]}
    axes |= {"detail": ["transverse_attachment", "tubular_joint"], "stress_cov": 0.25}
    genrbi.build(changed(TINY_SPEC, axes=axes, horizon_years=42), output=folder / "example.h5")
    with running_server(folder / "log", "--database", folder / "example.h5") as (url, _):
        yield url


@pytest.mark.parametrize("size", [LAPTOP, PHONE])
def test_one_click_plans_the_example_and_nothing_of_it_passes_to_the_next_register(tab, example_url, size):
    with visit(tab, example_url) as page:
        page.set_viewport_size(size)
        answer = answer_to(page, page.get_by_role("button", name="Plan the example").click)
        assert (len(answer["plans"]), answer["errors"]) == (60, [])
        assert {"overdue", "in_doubt", "met"} <= {plan["status"] for plan in answer["plans"]}
        for part in ("#register-status", "[data-topic=now]"):
            expect(page.locator(part)).to_be_in_viewport(ratio=1)
        expect(page.get_by_label("Across")).to_have_value("Leg")
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]

        upload(page, SOUND)
        assert curl(page, "register")[1:] == ["-F", "file=@register.csv", f"{example_url}/v1/plans"]
        expect(page.locator("#register-memory")).to_contain_text("were cleared")


def test_the_keyboard_alone_plans_filters_and_records_a_decision(page):
    for name, text in (("log", FRAME_LOG), ("file", FRAME)):
        page.focus("#example")
        with page.expect_file_chooser() as chooser:  # Before the tabbing, since it takes a moment to come into force.
            tab_to(page, name)
            page.keyboard.press("Space")
        chooser.value.set_files({"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()})
    settle(page, "register")
    page.focus("#example")
    for name, value in YEARS.items():
        tab_to(page, f"register-{name}")
        page.keyboard.type(str(value))
    answer_to(page, lambda: page.keyboard.press("Enter"))

    tab_to(page, "map-colour")
    for key in ("Tab", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(scheduled(page)).to_have_text(["B-top"])
    for _ in range(2):  # The map and the matrix are one stop each.
        page.keyboard.press("Tab")
    expect(page.locator("#schedule-text")).to_be_focused()
    tab_to(page, "schedule-order")
    for key in ("Tab", "Tab", "Enter", "Escape"):
        page.keyboard.press(key)
    expect(scheduled(page).get_by_role("button")).to_be_focused()
    page.keyboard.press("Enter")
    tab_to(page, "record-decision > summary")
    page.keyboard.press("Enter")
    tab_to(page, "decision-notice")
    page.keyboard.press("ArrowDown")
    tab_to(page, "decision-by")
    assert_all_labelled(page)
    for text in ("A. Engineer", "2025-07-01", "The weld's profile"):
        page.keyboard.type(text)
        page.keyboard.press("Tab")
    answer_to(page, lambda: page.keyboard.press("Enter"))
    expect(page.locator("#recorded")).to_contain_text("Applied")
    expect(page.locator("#register-status")).to_be_focused()


def test_mappings_are_entered_as_rows_survive_a_reload_and_show_what_they_changed(page):
    before = plan_frame(page)
    enter(page, "register", campaign_capacity=5, max_campaigns=22)
    add_row(page, "register-campaign_capacity", 2026, 6)
    add_row(page, "register-load_changes", 2030, 1.3)
    after = answer_to(page, page.get_by_role("button", name="Plan register").click)
    options = sent(page)
    assert json.loads(options["campaign_capacity"]) == {"2026": 6, "other": 5}
    assert json.loads(options["load_changes"]) == [{"year": 2030, "stress_factor": 1.3}]
    summary = page.locator("#changes summary")
    expect(summary).to_contain_text(" → ".join(str(each["programme"]["inspections"]) for each in (before, after)))
    expect(summary).to_be_in_viewport()
    summary.click()
    expect(page.locator("#changes")).to_contain_text("Max campaigns: none → 22")
    assert not re.search(r'[{\[]"', page.locator("form.card").evaluate_all("all => all.map(f => f.textContent).join()"))

    page.reload()
    expect(page.locator("#file-names")).to_contain_text("frame.csv")
    assert answer_to(page, page.get_by_role("button", name="Plan register").click) == after
    assert sent(page) == options
    add_row(page, "register-campaign_capacity", 2026, 9)
    submit(page, "register", max_campaigns=22)
    expect(page.locator("#register-status")).to_contain_text("Not planned")

    page.once("dialog", lambda question: question.accept())
    page.get_by_role("button", name="clear the form").click()
    page.reload()
    expect(page.locator("#register-form .entry, #file-names li")).to_have_count(0)
    expect(page.locator("#register-current_year")).to_have_value("")


def test_files_that_could_not_be_kept_are_named(page):
    plan_frame(page)
    page.evaluate("void indexedDB.deleteDatabase('genrbi')")
    page.reload()
    expect(page.locator("#register-memory")).to_contain_text("Choose them again: frame.csv, log.csv")
    expect(page.locator("#register-current_year")).to_have_value("2026")


def test_a_filled_pack_is_one_more_log_and_last_years_programme_is_compared(page, tmp_path):
    plan_frame(page)
    files = dict(download(page, each) for each in page.get_by_label("Download").get_by_role("button").all())
    assert b"frame.csv" in files["frame-programme.html"]
    assert b"A-top" in files["frame-programme.csv"]
    assert files["frame-programme.xlsx"].startswith(b"PK")
    packs = dict(
        download(page, each) for each in page.get_by_role("group", name="Work pack").get_by_role("button").all()
    )
    assert packs["frame-pack-2026.xlsx"].startswith(b"PK")
    assert b"A-top" in packs["frame-pack-2026.html"]

    header, first, *rest = packs["frame-pack-2026.csv"].decode().splitlines()
    pack, name = (
        "\n".join([header, first.removesuffix(",,,,,") + "2026-06-01,No indication,,,,", *rest]),
        'a "pack"; 1,2.csv',
    )
    page.fill("#register-current_year", "2027")
    upload(page, pack, name, "#log")
    answer = answer_to(page, lambda: choose(page, "#earlier", files["frame-programme.json"].decode(), "2026.json"))
    expect(page.locator("#log-names li")).to_have_count(2)
    assert run_curl(page, "register", tmp_path, {"frame.csv": FRAME, "log.csv": FRAME_LOG, name: pack}) == answer
    expect(page.locator("#changes-since")).to_contain_text("new: 2026-06-01 No indication")
    assert_fits_a_phone(page)

    dialog = open_row(page, "A-top")
    expect(dialog.get_by_label("History")).to_contain_text("2026-06-01")
    expect(dialog.locator("#row-chart .plot .inspected")).to_be_visible()
    dialog.get_by_role("button", name="What to do with").click()
    expect(dialog.locator("#if-found")).to_contain_text("Nothing found: no action")
    page.goto(dialog.get_by_role("link", name="Open in the hot spot form").evaluate("link => link.href"))
    expect(page.locator("#calendar-years")).to_have_text(listed(answer["plans"][0]["calendar_years"]))
    expect(page.locator("#plan-history-rows .entry")).to_have_count(1)


def test_adding_to_a_table_of_decisions_loses_none_of_its_rows(page):
    plan_frame(page)
    rows = (
        "A-low,inspect_in,2030 2040,B. Engineer,2026-01-02,Dive\nnobody,inspect_in,2030,B. Engineer,2026-01-02,Slip\n"
    )
    upload(page, f"Hot spot,decision,years,Decided by,date,reason\n{rows}", "own.csv", "#decisions")
    dialog = open_row(page, "A-mid")
    expect(dialog.locator("#record-decision")).to_contain_text("cannot rewrite your table")
    page.keyboard.press("Escape")

    upload(page, f"id,decision,years,by,date,reason\n{rows}", "plain.csv", "#decisions")
    assert set_years(page, "A-mid", "2027 2033")["plans"][2]["calendar_years"] == [2027, 2033]
    states = page.locator("#recorded td:nth-child(5)")
    expect(states).to_contain_text(["Applied", "Not used", "Applied"])
    answer_to(page, page.locator("#recorded").get_by_role("button", name="Withdraw").nth(1).click)

    _, saved = download(page, page.get_by_role("button", name="JSON"))
    for name in ("log.csv", "decisions.csv"):
        page.get_by_label(f"Remove {name}").click()
    upload(page, saved.decode(), "saved.json")
    set_years(page, "B-mid", "2028")
    expect(states).to_have_text(["Applied"] * 3)


def test_other_crack_models_are_checked_after_the_plan_is_shown(page, client):
    held = []
    page.route("**/v1/plans?*other_models=auto*", lambda route: held.append(route))
    with page.expect_request("**/v1/plans?*other_models=auto*"):
        upload(page, SOUND)
    expect(page.locator("#other-models")).to_contain_text("Checking")
    expect(scheduled(page)).to_have_count(2)
    held[0].fulfill(status=429, json={"detail": "The service is busy."})
    expect(page.locator("#other-models")).to_contain_text("not checked. The service is busy.")
    page.get_by_role("button", name="Check other crack models").click()
    brief = client.post("/v1/plans?other_models=true", content=SOUND).json()["programme"]["brief"]
    expect(page.locator("#brief .text")).to_have_text([point["text"] for each in brief for point in each["points"]])


def test_the_map_shows_due_years_and_goes_into_the_report(page):
    due = plan_frame(page)["plans"][0]["due_year"] + YEARS["commissioned_year"]
    page.get_by_label("Colour by").select_option("due")
    expect(page.get_by_role("button", name="Leg A, Elevation (m) +9.5")).to_have_text(f"▲{due}")
    page.get_by_label("Across").select_option("Note")
    with page.expect_request("**/*format=html*") as asked:
        download(page, page.get_by_role("button", name="Report"))
    assert dict(parse_qsl(urlsplit(asked.value.url).query))["map_columns"] == "Note;Elevation (m)"
    submit(page, "register", current_year=2027)
    expect(page.get_by_label("Across")).to_have_value("Note")


def test_five_thousand_rows_are_paged_searched_and_mapped_from_coordinates(page):
    rows = "".join(f"W{n},{n % 100 * 1.5},{n // 100 * -2},F,25,{60 + n % 7 * 50}\n" for n in range(5000))
    upload(page, f"id,X (m),Z (m),detail,thickness_mm,fatigue_life_years\n{rows}")
    expect(page.locator("#schedule .cap")).to_have_text("Showing 1 to 50 of 5,000 hot spots.")
    expect(page.get_by_role("button", name="Check other crack models")).to_be_visible()
    page.get_by_label("Across").select_option("X (m)")
    page.get_by_label("Up", exact=True).select_option("Z (m)")
    dots = "all => all.map(path => path.getAttribute('d')).join('').split('M').length - 1"
    assert page.locator("#map .scatter path").evaluate_all(dots) == 5000
    assert page.locator("#register-result *").count() < 10_000
    page.get_by_label("Sort by").select_option("row")
    page.get_by_role("button", name="Next", exact=True).click()
    expect(scheduled(page).first).to_have_text("W50")
    page.get_by_role("button", name="X (m) 0 to 20, Z (m) -20 to 0").click()
    expect(page.locator("#filter-bar")).to_contain_text("140 of 5,000")
    page.get_by_role("button", name="Clear filters").click()
    page.get_by_label("Find in any column").fill("w4999")
    expect(scheduled(page)).to_have_text(["W4999"])
    assert page.locator("#map .scatter path").evaluate_all(dots) == 1
    assert_fits_a_phone(page)


def test_a_system_takes_bays_and_combinations(page):
    header = "id,member,bay,detail,thickness_mm,fatigue_life_years,collapse_probability\n"
    rows = "".join(f"J{n},B{n},{bay},T,25,90,5e-4\n" for n, bay in enumerate(["north", "north", "south", "south"]))
    page.select_option("#register-kind", "system")
    enter(page, "register", correlation=0.5, pair_factor=50, stress_increase=1.5)
    add_row(page, "register-pair_factor", "north", 30)
    choose(page, "#combinations", "members,collapse_probability\nB0; B2,0.05\n", "pairs.csv")
    answer = answer_to(page, lambda: upload(page, header + rows))
    expect(page.locator("#register-status")).to_have_text(answer["programme"]["verdict"]["headline"])
    expect(page.get_by_role("region", name="Bays").locator("td:nth-child(3)")).to_have_text(["30", "50"])
    expect(page.get_by_role("region", name="Combinations")).to_contain_text("B0, B2")
    expect(page.locator("#collapse-chart .plot .before")).to_be_visible()
    page.locator("#bays").get_by_role("button", name="south").click()
    expect(scheduled(page)).to_have_count(2)
    assert_fits_a_phone(page)
    expect(open_row(page, "J2")).to_contain_text("Share of the probability of collapse")
    page.keyboard.press("Escape")

    page.select_option("#register-kind", "")
    expect(page.locator("#register-status")).to_contain_text("out of date")
    submit(page, "register", structure="Alone")
    assert curl(page, "register")[1:3] == ["-F", "file=@register.csv"]
    assert sent(page) == {"structure": "Alone"}


def test_a_system_that_is_not_met_has_the_remedies_of_the_whole(page):
    page.select_option("#register-kind", "system")
    enter(page, "register", collapse_probability=0.5, system_threshold=1e-4, max_campaigns=1)
    answer = answer_to(page, lambda: upload(page, SOUND))
    expect(page.locator("#register-status")).to_have_class("status notice bad")
    expect(page.locator("#remedies tbody th", has_text="The structure")).to_have_count(len(answer["remedies"]))
    expect(page.locator("#remedies")).not_to_contain_text("No one remedy")


def test_a_fleet_shows_its_groups_and_visits(page):
    rows = "".join(f"T{n} weld,T{n},F,25,70,0.1\n" for n in range(4))
    page.select_option("#register-kind", "system")
    enter(page, "register", correlation=0.6, shared_correlation=0.3, group_threshold=1e-4, cost_access=0.002)
    add_row(page, "fleet-group_threshold", "T2", "1e-5")
    enter(page, "register", columns="group=Turbine")
    register = f"id,Turbine,detail,thickness_mm,fatigue_life_years,collapse_probability\n{rows}"
    answer = answer_to(page, lambda: upload(page, register))
    expect(page.locator("#groups td:nth-child(3)")).to_have_text(["1e-4", "1e-4", "1e-5", "1e-4"])
    expect(page.locator("#costs td:last-child")).to_have_text([listed(each["visits"]) for each in answer["campaigns"]])
    page.locator("#groups").get_by_role("button", name="T2").click()
    expect(scheduled(page)).to_have_text(["T2 weld"])


def test_remedies_and_decision_tables_of_a_register(page):
    enter(page, "register", decision_table="true")
    register = "id,detail,thickness_mm,fdf,ndt,threshold\nweak,F,25,0.5,visual_difficult,1e-5\nsound,F,25,3,,\n"
    weak, sound = answer_to(page, lambda: upload(page, register))["plans"]
    expect(page.locator("#remedies tbody th")).to_have_text(["weak"] * len(weak["remedies"]))
    expect(open_row(page, "sound").get_by_label("Decision table").locator("tbody tr")).to_have_count(
        len(sound["if_found"])
    )


def test_refused_rows_are_grouped_by_cause_and_all_can_be_read(page):
    rows = "".join(f"R{n},F,900,60\n" for n in range(130))
    programme = answer_to(page, lambda: upload(page, SOUND + rows))["programme"]
    expect(page.locator("#register-status")).to_have_text(programme["verdict"]["headline"])
    expect(page.locator("#register-status")).not_to_have_class("status notice good")
    expect(page.get_by_label("Causes of refusal").locator("tbody th")).to_have_text(["130"])
    page.get_by_text("Each refused row").click()
    page.locator("#refused").get_by_role("button", name="Show more (30 left)").click()
    expect(page.get_by_label("Refused rows")).to_contain_text("R129")
    upload(page, SOUND.replace(",25,", ",900,"))
    expect(page.get_by_label("Causes of refusal").locator("tbody th")).to_have_text(["2"])
    expect(page.locator("#schedule")).to_have_count(0)


def test_columns_are_named_on_the_page_or_in_the_owners_words(page, client):
    upload(page, SOUND.replace("thickness_mm", "Dicke"))
    expect(page.locator("#register-status")).to_contain_text("has no column")
    page.get_by_label("C: Dicke").select_option("thickness_mm")
    page.get_by_role("button", name="Plan with these columns").click()
    expect(scheduled(page)).to_have_count(2)

    page.fill("#register-columns", "")
    upload(page, '[headers]\nDicke = "no_such_field"', "words.toml", "#words")
    expect(page.locator("[aria-invalid]")).to_have_id("words")
    upload(page, '[headers]\nDicke = "thickness_mm"', "words.toml", "#words")
    page.locator("#account > summary").click()
    expect(page.get_by_role("row", name="Dicke")).to_contain_text("thickness_mm")
    assert download(page, page.locator("#template"))[1] == client.get("/v1/template").content


def test_a_workbook_with_a_sheet_that_is_not_read_is_not_green(page):
    page.set_input_files("#file", REGISTERS / "continuation-sheet.xlsx")
    settle(page, "register")
    expect(page.get_by_label("Sheets not read")).to_contain_text("Page 2")
    expect(page.locator("#register-status")).to_have_class("status notice warning")
