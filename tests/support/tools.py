"""Finds the programs and data that some tests need, and skips those tests without them."""

import os
import shutil
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]
PACKAGES = {
    "chromium": "chromium",
    "cupsd": "cups cups-filters",
    "dbus-daemon": "dbus",
    "git": "git",
    "gs": "ghostscript",
    "ippeveprinter": "cups-ipp-utils",
    "ipptool": "cups-ipp-utils",
    "lp": "cups-client",
    "lpadmin": "cups-client",
    "lpstat": "cups-client",
    "msgfmt": "gettext",
    "nginx": "nginx-light",
    "pdftoppm": "poppler-utils",
    "redis-server": "redis-server",
    "soffice": "libreoffice-writer libreoffice-calc libreoffice-impress",
    "xpstopdf": "libgxps-utils",
}


def missing(advice):
    (pytest.fail if os.environ.get("TEST_FORBID_SKIPS") else pytest.skip)(advice)


def tool(name):
    found = shutil.which(name, path=os.environ["PATH"] + ":/usr/sbin")
    return found or missing(f"needs {name}: apt-get install {PACKAGES[name]}")


def shared_data(relative):
    path = CHECKOUT.parent / "shared" / "data" / relative
    if not path.exists():
        pytest.skip(f"needs the reference data ../shared/data/{relative}")
    return path


def pwg_suite(name):
    """Debian's ippsample-data conflicts with CUPS, so it is unpacked rather than installed."""
    found = next((CHECKOUT / ".venv" / "ippsample-data").rglob(name), None)
    advice = "apt-get download ippsample-data && dpkg -x ippsample-data*.deb .venv/ippsample-data"
    return found or missing(f"needs the PWG's {name}: {advice}")
