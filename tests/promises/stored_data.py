"""What the recorder and the tests both do with a demo's stored data.

The recorder asks a release these questions and keeps its answers. The tests ask today's code the
same questions about the same data. Both use only commands, routes and files, because modules move
between releases.
"""

import csv
import hashlib
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

from tests.support.other_supplier import GuestService
from tests.support.pdfs import page_texts
from tests.support.servers import query
from tests.support.waiting import eventually

SLUGS = ("alpha", "beta")
PARTNER_OF = {"alpha": "beta", "beta": "alpha"}
EXPECTED, DEMO_ARCHIVE, BACKUP = "stored_data.json", "demo.tar.xz", "{slug}-backup.tar.xz"

# A century is the most that a setting allows. With less, upkeep would remove the recorded jobs.
_LIFETIMES = {
    f"GOVPRINT_{name}_SECONDS": "36500d" for name in ("HOLD", "SAVED", "HISTORY", "RECORDS")
}


def environment(checkout):
    """It runs that checkout's code, with none of the caller's own settings."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("GOVPRINT_")}
    return inherited | _LIFETIMES | {"PYTHONPATH": str(checkout)}


def govprint(checkout, data_dir, *arguments, **settings):
    """Run one of the checkout's commands. `-P` keeps the working folder's code out of it."""
    result = subprocess.run(
        [sys.executable, "-P", "-m", "govprint", *arguments],
        env=environment(checkout) | {"GOVPRINT_DATA_DIR": str(data_dir)} | settings,
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert result.returncode == 0, result.stderr


def migration_digests(checkout):
    """The SHA-256 of each migration, by its path."""
    paths = sorted(checkout.glob("[!.]*/**/migrations/[0-9]*.py"))
    return {path.relative_to(checkout).as_posix(): _digest(path) for path in paths}


def select(database, statement):
    """`database` is the path of an SQLite file, or a PostgreSQL URL."""
    if not isinstance(database, Path):
        return query(database, statement)
    with closing(sqlite3.connect(database)) as connection:
        return connection.execute(statement).fetchall()


def row_counts(database):
    if isinstance(database, Path):
        listing = "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'"
    else:
        listing = "SELECT tablename FROM pg_tables WHERE schemaname = 'public'"
    counts = (f"SELECT '{name}', COUNT(*) FROM {name}" for (name,) in select(database, listing))
    return dict(sorted(select(database, " UNION ALL ".join(counts))))


def answers(service, visits):
    """What one department says that it holds. Asking uses each kind of stored credential."""
    for partner in service.spare_partners:
        GuestService(service.peer, **partner).ask_for_code()
    return {
        "people": {role: _person(service, role) for role in service.people},
        "printers": _get(service, "staff", "printers/")["results"],
        "homes": {slug: _get(service, slug, "homes/")["results"] for slug in service.printers},
        "visits": {visit: _get(service, "lobby", f"visits/{visit}/")["state"] for visit in visits},
        "visitor_charges": visitor_charges(service),
        "signing_keys": service.http.get("/.well-known/jwks.json").json(),
        "key_files": {path.name: _digest(path) for path in (service.data_dir / "keys").iterdir()},
    }


def visitor_charges(service):
    """They come from admin's export, because the API does not list them."""
    pages, path = service.pages("admin"), "/admin/accounting/visitorcharge/"
    with closing(pages.http):
        if "_selected_action" not in pages.http.get(path).text:
            return []
        everything = {"action": "export", "select_across": 1, "_selected_action": 0}
        export = pages.submit(path, expect=200, **everything)
    return list(csv.DictReader(export.content.decode("utf-8-sig").splitlines()))


def roam_together(demo, slug, job_ids):
    """Print the staff member's jobs at the partner, and return the paper.

    They share one visit, because each visit waits seconds for its first poll.
    """
    home, guest = getattr(demo, slug), getattr(demo, PARTNER_OF[slug])
    before, visit = printouts(guest), guest.start_visit("lobby", slug)
    response = home.release("staff", *job_ids, user_code=visit["user_code"])
    assert response.status_code == 201, response.text
    assert guest.end_of_visit("lobby", visit) == "completed"
    eventually(lambda: all(home.charges("staff", job_id) for job_id in job_ids))
    return _paper(printouts(guest) - before)


def reprint(service, job_id, password):
    """Print a saved job as its owner's colleague, and return the paper."""
    before, charges = printouts(service), _get(service, "colleague", "charges/")
    response = service.release("colleague", job_id, printer="lobby", password=password)
    assert response.status_code == 201, response.text
    eventually(lambda: _get(service, "colleague", "charges/") != charges)
    return _paper(printouts(service) - before)


def printouts(service):
    """The ticket file of everything that the department's printers have printed."""
    folders = (Path(printer["folder"]) for printer in service.printers.values())
    return {path for folder in folders for path in folder.glob("*.json")}


def _paper(ticket_files):
    """Each page's text and ticket, however the documents were shared among printouts."""
    printed = [(page_texts(path.with_suffix(".pdf").read_bytes()), path) for path in ticket_files]
    return [
        {"text": text, "ticket": _ticket(path)} for texts, path in sorted(printed) for text in texts
    ]


def _ticket(path):
    """The names are left out, because a home makes them up afresh for each release."""
    ticket = json.loads(path.read_text())
    return {name: value for name, value in ticket.items() if not name.startswith("job-")}


def _person(service, role):
    lists = ("jobs", "saved-jobs", "releases", "charges", "keys")
    found = {name: _get(service, role, f"{name}/")["results"] for name in lists}
    account = _get(service, role, "account/")
    # These are not stored data: they follow the port, the sizes that we know, and our own asking.
    del account["pull_queue"], account["policy"]["media"]
    for key in found["keys"]:
        key.pop("last_used_at", None)
    waiting = service.queue(role)("Get-Jobs").ok().all("job-id")
    return found | {"account": account, "ipp_job_ids": sorted(waiting)}


def _get(service, caller, path):
    return service.api(caller, "GET", path).raise_for_status().json()


def _digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()
