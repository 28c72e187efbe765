"""Plays the people of the demo's alpha, while the kit tests it as a home."""

import re
import ssl
import time
from contextlib import suppress
from pathlib import Path

import httpx

from govprint.conformance.certificates import keep_issued, leaf_of
from govprint.conformance.checks import Level, Stopped
from govprint.conformance.demo.service import SLUG, Service, row_id
from govprint.conformance.home.target import Target
from govprint.conformance.operators import Step

_PARTNERS, _PRINT_SERVERS = "/admin/partners/partner/", "/admin/partners/printserver/"


def prepare_home(service: Service, level: Level, folder: Path, waits_for_expiry: bool) -> Target:
    """Registers the kit as a print server, and at V1 gives a spare partner its certificate."""
    partner, certificate = service.described["spare_partners"][-1], None
    service.sign_in_as_admin()
    if level == Level.V1:
        keep_issued(certificate := folder / "client.pem", SLUG)
        page = service.page_of(_PARTNERS, partner["client_id"])
        pem = {"certificates-TOTAL_FORMS": "1", "certificates-0-pem": leaf_of(certificate)}
        service.submit(f"{_PARTNERS}{row_id(page)}/change/", {**pem})
        _await_trust(service, certificate)
    return Target(
        url=service.url,
        printer_uri=f"{service.url.replace('https', 'ipps', 1)}/ipp/int_print",
        client_id=partner["client_id"],
        client_secret=partner["client_secret"],
        user=service.people["staff"]["upn"],
        colleague=service.people["colleague"]["upn"],
        ca_file=service.ca_file,
        certificate=certificate,
        print_server=SLUG,
        print_server_secret=_print_server_secret(service),
        uses_environment=False,
        waits_for_expiry=waits_for_expiry,
    )


class People:
    """The operator. `close` deletes the jobs that the kit declined, which would be left waiting."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._keys = {person["upn"]: person["api_key"] for person in service.people.values()}
        self._jobs: dict[str, tuple[str, int]] = {}

    def __call__(self, step: Step) -> bool | None:
        api, facts = self._service.api, step.facts
        key = self._keys.get(facts.get("user"), "")
        match step.kind:
            case "hold":
                path = Path(facts["file"])
                files = {"file": (path.name, path.read_bytes())}
                made = api(key, "POST", "jobs/", files=files, data=facts["ticket"])
                if made.is_success:
                    self._jobs[facts["file"]] = (key, made.json()["id"])
                return made.is_success
            case "approve":
                release = {"jobs": [self._jobs[facts["file"]][1]], "user_code": facts["user_code"]}
                return api(key, "POST", "releases/", json=release).is_success
            case "refuse":
                return api(key, "POST", f"codes/{facts['user_code']}/refuse/").is_success
            case "signed-in":
                release = {"jobs": [1], "user_code": "none"}
                return api("", "POST", "releases/", json=release).status_code in (401, 403)
        return None

    def close(self) -> None:
        with suppress(Stopped):
            for key, job_id in self._jobs.values():
                self._service.api(key, "DELETE", f"jobs/{job_id}/")


def _print_server_secret(service: Service) -> str:
    """A secret is shown only once, so the kit has a new one made on every run."""
    service.save(_PRINT_SERVERS, {})
    row = row_id(service.page_of(_PRINT_SERVERS, f">{SLUG}<"))
    page = service.submit(_PRINT_SERVERS, {"action": "make_new_secret", "_selected_action": row})
    if secret := re.search("<code>([^<]+)</code>", page):
        return secret[1]
    raise Stopped("The demo's admin showed no secret for the kit's print server.")


def _await_trust(service: Service, certificate: Path) -> None:
    """Waits for the service to read the new certificate, which takes it a few seconds."""
    tls = ssl.create_default_context(cafile=service.ca_file)
    tls.load_cert_chain(certificate)
    with httpx.Client(verify=tls, trust_env=False) as http:
        for _ in range(100):
            with suppress(httpx.HTTPError, OSError, ValueError, LookupError):
                metadata = http.get(f"{service.url}/.well-known/oauth-authorization-server").json()
                http.get(metadata["mtls_endpoint_aliases"]["token_endpoint"])
                return
            time.sleep(0.2)
