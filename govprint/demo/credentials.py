"""The demo's random secrets. They are made once and kept, since a service stores only hashes."""

import json
import secrets
from pathlib import Path
from typing import Any

from govprint.backends.atomic_files import write_file
from govprint.crypto.certificates import new_client_certificate
from govprint.crypto.sealing import new_secret
from govprint.demo.departments import NAMES

PEOPLE = ("staff", "colleague", "mono", "capped", "homebound", "admin")
PRINTERS = ("lobby", "basic", "network")


def load_or_make(path: Path) -> dict[str, Any]:
    """Returns each department's secrets by its slug, making the file first if there is none."""
    if not path.exists():
        made = {slug: _for_department(slug) for slug in NAMES}
        write_file(path, [json.dumps(made, indent=2).encode()])
    credentials: dict[str, Any] = json.loads(path.read_text())
    return credentials


def _for_department(slug: str) -> dict[str, Any]:
    return {
        "people": {role: _person(f"{role}@{slug}.example") for role in PEOPLE},
        "panel_keys": {printer: new_secret() for printer in PRINTERS},
        "partner": _client(),
        "certificate": new_client_certificate(slug),
        "spare_partners": [_client(), _client()],
    }


def _person(upn: str) -> dict[str, str]:
    return {
        "upn": upn,
        "password": secrets.token_hex(8),
        "print_password": secrets.token_hex(12),
        "api_key": new_secret(),
    }


def _client() -> dict[str, str]:
    return {"client_id": secrets.token_hex(16), "client_secret": new_secret()}
