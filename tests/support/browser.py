"""The system's Chromium, on screens of the sizes that people use."""

import io
import os
import weakref
from contextlib import contextmanager
from pathlib import Path

import zxingcpp
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.support.tools import tool

PHONE = {"viewport": {"width": 375, "height": 667}, "is_mobile": True, "has_touch": True}
PANEL = {"viewport": {"width": 800, "height": 480}, "has_touch": True}
LAPTOP = {"viewport": {"width": 1280, "height": 800}}
_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]
_WITHOUT_SCRIPT = weakref.WeakSet()
_RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa", "best-practice"]
_WEIGHT = """performance.getEntries()
    .filter((each) => ["navigation", "link", "script", "css"].includes(each.initiatorType))
    .reduce((sum, each) => sum + each.decodedBodySize, 0)"""
_FOCUSED_NAME = "(document.activeElement.labels?.[0] ?? document.activeElement).textContent"


@contextmanager
def screens():
    """Yields a function that opens a page on a new device. Script and CSP errors fail."""
    executable, errors = tool("chromium"), []
    expect.set_options(timeout=30_000)

    def note(message):
        if "Content Security Policy" in message.text:
            errors.append(message.text)

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=executable, args=_QUIET)

        def open_screen(device, **options):
            # As a person does when they click through the demo's certificate warning.
            page = browser.new_context(ignore_https_errors=True, **device, **options).new_page()
            page.on("pageerror", lambda error: errors.append(error))
            page.on("console", note)
            if options.get("java_script_enabled") is False:
                _WITHOUT_SCRIPT.add(page)
            if os.environ.get("TEST_SLOW_BROWSER"):
                _slow_down(page)
            return page

        yield open_screen
        browser.close()
    assert not errors, errors


def _slow_down(page):
    """Widen the gaps between a page's arrival, its styles and its script."""
    session = page.context.new_cdp_session(page)
    session.send("Network.enable")
    session.send("Network.setCacheDisabled", {"cacheDisabled": True})
    link = {"offline": False, "latency": 400, "downloadThroughput": 400_000, "uploadThroughput": -1}
    session.send("Network.emulateNetworkConditions", link)
    session.send("Emulation.setCPUThrottlingRate", {"rate": 2})


def press(page, name, role="button"):
    page.get_by_role(role, name=name).first.click()
    # A click returns when the next page begins to arrive, before its styles and script.
    page.wait_for_load_state()


def sign_in(page, person):
    page.get_by_label("Work email address").fill(person["upn"])
    page.get_by_label("Password").fill(person["password"])
    press(page, "Sign in")


def scan(page):
    """What a camera reads from the page's QR code."""
    page.wait_for_load_state()
    (code,) = zxingcpp.read_barcodes(Image.open(io.BytesIO(page.screenshot())))
    return code.text


def look_at(page, name):
    """Check that the page fits and is accessible. Save it if TEST_SCREENSHOTS names a folder."""
    page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
    if page not in _WITHOUT_SCRIPT:
        _check_accessible(page, name)
    if folder := os.environ.get("TEST_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)


def _check_accessible(page, name):
    is_ours = "/admin/" not in page.url
    rules = _RULES if is_ours else _RULES[:-1]
    found = Axe().run(page, options={"runOnly": rules, "preload": False}).response["violations"]
    faults = {each["id"]: [node["html"][:150] for node in each["nodes"][:3]] for each in found}
    assert not faults, f"{name}: {faults}"
    if is_ours:
        assert 0 < page.evaluate(_WEIGHT) < 100_000
        size = page.viewport_size
        page.set_viewport_size({**size, "width": 320})
        assert page.evaluate("document.documentElement.scrollWidth") <= 320, name
        page.set_viewport_size(size)


def tab_to(page, name):
    """Reach a control by keyboard alone."""
    page.wait_for_load_state()
    for _ in range(40):
        page.keyboard.press("Tab")
        if page.evaluate(_FOCUSED_NAME).strip().startswith(name):
            return
    raise AssertionError(f"Tab never reaches {name}")
