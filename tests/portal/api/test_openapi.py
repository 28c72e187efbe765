"""Schemathesis holds the API to its OpenAPI document, over a real socket."""

import subprocess
import sys
from pathlib import Path

import pytest

from govprint.crypto.own_authority import own_authority
from govprint.jobs import previews
from govprint.people.keys import issue_key
from govprint.printers.panel_keys import issue_panel_key
from govprint.releases.gate import release
from portal.api import releases, saved_jobs
from tests.support.saving import accesses, password, save, storage
from tests.support.service import hold, run_work

CHECKS = [
    *("not_a_server_error", "status_code_conformance", "content_type_conformance"),
    *("response_schema_conformance", "ignored_auth"),
]
OF_PANELS = "/(panel|homes|visits)"


@pytest.mark.parametrize("caller", ["person", "panel"])
@pytest.mark.slow
def test_every_call_answers_as_documented(site, pull, owner, lobby, caller, tmp_path, monkeypatch):
    # No worker runs here, so nothing is worth waiting for.
    monkeypatch.setattr(previews, "WAIT_SECONDS", 0)
    for module in (releases, saved_jobs):
        monkeypatch.setattr(module, "wait_until_checked", lambda *_, **__: None)
    release(owner, [hold(owner).pk], lobby)
    save(pull, accesses(password()))
    save(pull, storage("public"))
    run_work()
    key = issue_key(owner, "api-key", "Test") if caller == "person" else issue_panel_key(lobby)
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{site.url}/api/v1/schema/"),
        *(
            "--header",
            f"Authorization: Bearer {key}",
            "--tls-verify",
            own_authority().certificate_file,
        ),
        *("--checks", ",".join(CHECKS), "--seed", "1", "--max-examples", "8"),
        *("--phases", "coverage,fuzzing", "--generation-database", "none"),
        *(f"--{'include' if caller == 'panel' else 'exclude'}-path-regex", OF_PANELS),
        *("--exclude-operation-id", "keys_destroy"),  # It would revoke the key that it is using.
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=400)
    assert result.returncode == 0, result.stdout[-6000:]
