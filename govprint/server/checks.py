"""System checks on our own settings. Each says how to repair what it finds."""

import re
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core import checks
from django.core.exceptions import ValidationError

from govprint.validators import validate_https_url

MIN_KEY_LENGTH = 32


def check_settings(**arguments: Any) -> list[checks.CheckMessage]:
    problems = []
    if not _is_origin(settings.SERVICE_URL):
        hint = "Set it to the address that people use, such as https://print.example.org."
        problems.append(("GOVPRINT_URL is not an https URL without a path.", hint, "E001"))
    if settings.MTLS_URL and not _is_origin(settings.MTLS_URL):
        hint = "Set it like GOVPRINT_URL, with another port, or unset it."
        problems.append(("GOVPRINT_MTLS_URL is not an https URL without a path.", hint, "E004"))
    if settings.TLS_AUTHORITY_FILE and not Path(settings.TLS_AUTHORITY_FILE).is_file():
        hint = "Name the PEM certificate of the private authority that signs ours."
        problems.append(("GOVPRINT_TLS_AUTHORITY_FILE is not a file.", hint, "E005"))
    if not re.fullmatch(r"[a-z0-9-]{1,40}", settings.SERVICE_SLUG):
        hint = "Use up to 40 lower-case letters, digits and hyphens."
        problems.append(("GOVPRINT_SLUG is not a short name.", hint, "E002"))
    if 0 < len(settings.SERVICE_KEY) < MIN_KEY_LENGTH:
        hint = "Use the output of `openssl rand -hex 32`, or unset it to have one made."
        problems.append(("GOVPRINT_SERVICE_KEY is short enough to guess.", hint, "E003"))
    return [checks.Error(text, hint, id=f"govprint.{code}") for text, hint, code in problems]


def _is_origin(url: str) -> bool:
    try:
        validate_https_url(url)
    except ValidationError:
        return False
    return url == f"https://{urlsplit(url).netloc}"
