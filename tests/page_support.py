"""What the tests of the web page share: a real browser, a real server, and ways to work the page."""

import contextlib
import json
import os
import re
import shlex
import shutil
import socket
import subprocess
import threading

import httpx
import pytest
import uvicorn
from playwright.sync_api import expect, sync_playwright
from support import wait_until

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
LAPTOP = {"width": 1366, "height": 768}
PHONE = {"width": 390, "height": 844}

# A synthetic frame. A-top is overdue, B-top has a doubt, and the others are met.
FRAME = """id,Leg,Elevation (m),Note,detail,thickness_mm,fatigue_life_years,collapse_probability
A-top,A,+9.5,riser clamp,F,25,60,0.1
B-top,B,+9.5,,F,25,400,0.001
A-mid,A,-4,,F,25,300,0.001
B-mid,B,-4,boat landing,F,25,200,0.1
A-low,A,-30,,F,25,900,0.001
B-deck,B,+12,,F,25,250,0.001
"""
FRAME_LOG = "id,date,method,result,remarks\nB-top,2025-06-19,MPI,NRI,Suspect signal at the toe\n"
YEARS = {"commissioned_year": 2018, "current_year": 2026, "service_life_years": 30}

expect.set_options(timeout=60_000)  # The limit only stops a hung test.


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, (shutil.which(name) for name in BROWSERS if name)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("Chromium was not found: install it, or name it in $CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="module")
def url(database):
    """The service on a thread of this process, which has already compiled the kernels."""
    server = uvicorn.Server(uvicorn.Config(genrbi.create_app(database), log_config=None, ws="none"))
    with socket.create_server(("127.0.0.1", 0)) as listener:
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        wait_until(lambda: server.started)
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        server.should_exit = True
        thread.join(60)


@pytest.fixture(scope="module")
def tab(browser):
    """One tab serves every test, since opening one takes longer than most tests do."""
    return browser.new_page(permissions=["clipboard-read", "clipboard-write"])


@contextlib.contextmanager
def visit(page, url, view=""):
    """A first visit to the page, which must log no error and ask no other origin for anything."""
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
        page.set_viewport_size(LAPTOP)
        page.goto("about:blank")
        storage = {"origin": url, "storageTypes": "local_storage,indexeddb"}
        page.context.new_cdp_session(page).send("Storage.clearDataForOrigin", storage)
        page.goto(f"{url}/{view}")
        yield page
    finally:
        page.unroute_all(behavior="ignoreErrors")
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    assert faults == []


@pytest.fixture
def page(tab, url):
    with visit(tab, url) as page:
        yield page


@pytest.fixture
def hot_spot_page(tab, url):
    with visit(tab, url, "#hot-spot") as page:
        expect(page.locator("#plan-status")).to_contain_text("Meets")
        yield page


def get(url, **options):
    return httpx.get(url, trust_env=False, **options).raise_for_status()


def curl(page, panel="plan"):
    return shlex.split(page.locator(f"#{panel}-result pre").text_content())


def settle(page, panel="plan"):
    expect(page.locator(f"#{panel}-status")).to_have_class(re.compile("good|warning|bad"))


def unfold(page, form):
    page.locator(f"#{form}-form details").evaluate_all("all => all.forEach(each => each.open = true)")


def enter(page, form, **fields):
    """Type into a form's plain fields, and return the last."""
    unfold(page, form)
    for name, value in fields.items():
        control = page.locator(f"#{form}-form :is(input, select)[name={name}]:enabled")
        (control.select_option if control.evaluate("c => c.matches('select')") else control.fill)(str(value))
    return control


def submit(page, form="plan", **fields):
    enter(page, form, **fields).press("Enter")
    settle(page, form)


def add_row(page, field, *texts):
    """Add a row to a field of rows, and type into its inputs in turn."""
    page.locator(f"#{field}-add").press("Enter")
    for text in texts:
        page.keyboard.type(str(text))
        page.keyboard.press("Tab")


def choose(page, control, text, name):
    page.set_input_files(control, {"name": name, "mimeType": "text/csv", "buffer": text.encode()})


def upload(page, text, name="register.csv", control="#file"):
    choose(page, control, text, name)
    settle(page, "register")


def plan_frame(page):
    """The frame with its log. Returns the answer that the page was given."""
    for name, value in YEARS.items():
        page.fill(f"#register-{name}", str(value))
    choose(page, "#log", FRAME_LOG, "log.csv")
    return answer_to(page, lambda: upload(page, FRAME, "frame.csv"))


def answer_to(page, action):
    """The programme that an action asks for, once it is on show."""
    with page.expect_response(lambda each: re.search(r"/v1/(plans|system)(?!.*other_models)", each.url)) as asked:
        action()
    settle(page, "register")
    return asked.value.json()


def scheduled(page):
    return page.locator(".schedule tbody th")


def open_row(page, name):
    page.locator(".schedule").get_by_role("button", name=name, exact=True).click()
    return page.get_by_role("dialog")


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


def listed(years):
    return ", ".join(map(str, years))


def points(page, selector):
    text = page.locator(f"{selector} polyline").get_attribute("points")
    return [tuple(map(float, pair.split(","))) for pair in text.split()]


def tab_to(page, name):
    for _ in range(80):
        page.keyboard.press("Tab")
        assert page.evaluate("getComputedStyle(document.activeElement).outlineStyle") != "none"
        if page.evaluate("name => document.activeElement.matches(`#${name}`)", name):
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


def assert_all_labelled(page):
    assert page.locator("input, select").evaluate_all("all => all.every(control => control.labels.length)")
