import gettext
import shutil
import subprocess
from contextlib import chdir

import pytest
from django.core.management import call_command
from django.utils import translation

from portal.translating import translated
from tests.support.tools import CHECKOUT, tool

CATALOG = "portal/locale/cy/LC_MESSAGES/django"


def entries(path):
    with path.open("rb") as file:
        return {key: text for key, text in gettext.GNUTranslations(file)._catalog.items() if key}


def test_every_sentence_is_translated_and_compiled(tmp_path, settings):
    msgfmt = tool("msgfmt")
    for folder in ("govprint", "portal", "templates"):
        shutil.copytree(
            CHECKOUT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__py*")
        )
    settings.LOCALE_PATHS = [tmp_path / "portal" / "locale"]
    with chdir(tmp_path):
        call_command("makemessages", locale=["cy"], no_obsolete=True, verbosity=0)
        command = [msgfmt, "--check-format", "--statistics", "-o", "fresh.mo", f"{CATALOG}.po"]
        said = subprocess.run(command, capture_output=True, text=True, check=True, env={}).stderr

    assert "untranslated" not in said
    assert "fuzzy" not in said
    assert entries(tmp_path / "fresh.mo") == entries(CHECKOUT / f"{CATALOG}.mo")


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        (
            "It did not print at Hall. The printer has a paper jam.",
            "Ni chafodd ei hargraffu yn Hall. Mae papur yn sownd yn yr argraffydd.",
        ),
        ("Tray 9 is on fire. It did not print.", "Tray 9 is on fire. Ni chafodd ei hargraffu."),
        ("“Print. {x}” is no longer waiting.", "Nid yw “Print. {x}” yn aros mwyach."),
        ("You have 1 of 5 colour sides left today.", "Mae gennych 1 o 5 ochr liw ar ôl heddiw."),
    ],
)
def test_stored_english_is_shown_in_welsh_with_its_names_kept(stored, shown):
    assert translated(stored) == stored
    with translation.override("cy"):
        assert translated(stored) == shown
