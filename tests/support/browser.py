"""The system's Chromium, on screens of the sizes that people use."""

import os
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support.tools import tool

PHONE = {"viewport": {"width": 375, "height": 667}, "is_mobile": True, "has_touch": True}
PANEL = {"viewport": {"width": 800, "height": 480}, "has_touch": True}
LAPTOP = {"viewport": {"width": 1280, "height": 800}}
_QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


@contextmanager
def screens():
    """Yields a function that opens a page on a new device. Script and CSP errors fail."""
    executable, errors = tool("chromium"), []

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
            return page

        yield open_screen
        browser.close()
    assert not errors


def sign_in(page, person):
    page.get_by_label("Work email address").fill(person["upn"])
    page.get_by_label("Password").fill(person["password"])
    page.get_by_role("button", name="Sign in").click()


def look_at(page, name):
    """Check that the page fits its screen, and save it if TEST_SCREENSHOTS names a folder."""
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]
    if folder := os.environ.get("TEST_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"), full_page=True)
