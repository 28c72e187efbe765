"""Plays the administrator and the visitor at the demo's beta, while the kit tests it as a guest."""

import json
import re
import zlib
from contextlib import suppress
from hashlib import sha256
from pathlib import Path
from ssl import PEM_cert_to_DER_cert
from typing import Any

from govprint.conformance.certificates import keep_issued, leaf_of
from govprint.conformance.checks import Stopped
from govprint.conformance.demo.service import SLUG, Service, row_id
from govprint.conformance.operators import Step

_HOMES, _CERTIFICATES = "/admin/partners/home/", "/admin/partners/owncertificate/"
_PRINTERS = {"main": "lobby", "lesser": "basic"}


class Visitor:
    """The operator. `certificate` is the one that beta is given to present, if it is to."""

    def __init__(self, service: Service, client_secret: str, folder: Path, mutual: bool) -> None:
        self._service, self._client_secret = service, client_secret
        self._key_file = folder / "guest.pem"
        self.certificate = ""
        if mutual:
            keep_issued(self._key_file, SLUG)
            self.certificate = leaf_of(self._key_file)
        self._shown = ""
        self._is_registered = False

    def __call__(self, step: Step) -> bool | None:
        facts = step.facts
        match step.kind:
            case "register":
                self._register(facts)
                return True
            case "start":
                key = self._printer(facts)["panel_key"]
                visit = self._service.api(key, "POST", "visits/", json={"home": SLUG})
                self._shown = visit.json()["user_code"] if visit.is_success else ""
                return True
            case "code":
                return bool(self._shown == facts["user_code"])
            case "printed":
                found = self._printouts(facts)
                pages = range(1, facts["pages"] + 1)
                text = b"".join(text for text, _ in found)
                return all(f"{facts['mark']}, page {n} of".encode() in text for n in pages)
            case "option":
                used = [ticket.get(facts["name"]) for _, ticket in self._printouts(facts)]
                return used == [facts["value"] or ["none"]]
            case "deregister":
                self.close()
                return True
        return None

    def close(self) -> None:
        """Turns the home off, so that beta neither offers it nor goes on calling it."""
        if self._is_registered:
            self._is_registered = False
            with suppress(Stopped):
                self._service.save(_HOMES, {"is_active": None})

    def _register(self, facts: dict[str, Any]) -> None:
        self._service.sign_in_as_admin()
        home = {
            "url": facts["url"],
            "printer_uri": facts["printer_uri"],
            "ca_certificates": Path(facts["ca_file"]).read_text(),
            "client_id": facts["client_id"],
            "client_secret": self._client_secret,
            "certificate": self._own_certificate() if self.certificate else "",
        }
        self._service.save(_HOMES, home)
        self._is_registered = True

    def _own_certificate(self) -> str:
        fingerprint = sha256(PEM_cert_to_DER_cert(self.certificate)).hexdigest()
        if not self._service.page_of(_CERTIFICATES, fingerprint):
            key = self._key_file.read_text().partition("-----BEGIN CERTIFICATE")[0]
            self._service.submit(f"{_CERTIFICATES}add/", {"pem": self.certificate, "key": key})
        return row_id(self._service.page_of(_CERTIFICATES, fingerprint))

    def _printer(self, facts: dict[str, Any]) -> Any:
        return self._service.printers[_PRINTERS[facts["printer"]]]

    def _printouts(self, facts: dict[str, Any]) -> list[tuple[bytes, dict[str, Any]]]:
        """Returns the text and the ticket of each recent printout that has a document's mark."""
        tickets = Path(self._printer(facts)["folder"]).glob("*.json")
        found = []
        for ticket in sorted(tickets, key=lambda path: path.stat().st_mtime)[-20:]:
            text = _inflated(ticket.with_suffix(".pdf").read_bytes())
            if facts["mark"].encode() in text:
                used = json.loads(ticket.read_text())
                # The ticket has only what is left to do, and the pages may be laid out already.
                used["number-up"] *= _pages_on_each_side(text)
                found.append((text, used))
        return found


def _inflated(pdf: bytes) -> bytes:
    """Returns a PDF with its compressed streams added. That is enough to find our own words."""
    parts = [pdf]
    for stream in re.findall(rb"(?s)stream\r?\n(.*?)endstream", pdf):
        with suppress(zlib.error):
            parts.append(zlib.decompressobj().decompress(stream, 2**20))
    return b"\n".join(parts)


def _pages_on_each_side(pdf: bytes) -> int:
    pages = set(re.findall(rb"\w+, page \d+ of", pdf))
    return len(pages) // max(len(re.findall(rb"/Type\s*/Page\b", pdf)), 1)
