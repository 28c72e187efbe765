"""The same requests to a department, and to one ten times its size, on PostgreSQL."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.figures import medians_in_turns, seconds_for, show
from benchmarks.services import departments
from tests.support import wire
from tests.support.pdfs import make_pdf
from tests.support.servers import query

RUNS = 21
_ADMIN_LISTS = ("people/person", "jobs/job", "accounting/charge", "audit/entry")
# Every new row is a copy of a real one, but for the columns named. Real ids stay under 1000.
_COPIES = {
    "people_person": {"id": "n", "upn": "'person-' || n || '@alpha.example'"},
    "jobs_job": {"id": "n", "owner_id": "1000 + n % {people}"},
    "accounting_charge": {
        "id": "n",
        "job_id": "n",
        "child_id": "n",
        "person_id": "1000 + n % {people}",
    },
    "audit_entry": {"id": "n"},
}


def measure(folder: Path) -> None:
    with departments(folder / "demo", on_servers=True) as demo:
        for slug, people in (("alpha", 100_000), ("beta", 10_000)):
            service = getattr(demo, slug)
            service.release("staff", 1, printer="lobby")
            service.charge("staff", 1)
            servers = json.loads((demo.folder / f"{slug}-servers.json").read_text())
            url = servers["GOVPRINT_DATABASE_URL"]
            query(url, "UPDATE accounting_quota SET impressions = 1000000")
            _grow(url, people)
        in_large, in_small = _timers(demo.alpha), _timers(demo.beta)
        for work in in_large:
            large, small = medians_in_turns(in_large[work], in_small[work], RUNS)
            both = f"{large * 1000:.1f} ms, at a tenth {small * 1000:.1f} ms"
            show(work, f"{both}, ratio {large / small:.2f}")


def measure_poll(folder: Path) -> None:
    environment = os.environ | {"GOVPRINT_DATA_DIR": str(folder / "polling")}
    subprocess.run([sys.executable, "-m", "benchmarks.polling"], env=environment, check=True)


def _grow(url: str, people: int) -> None:
    for table, own in _COPIES.items():
        rows = people if table == "people_person" else 10 * people
        columns = "SELECT column_name FROM information_schema.columns"
        names = [name for (name,) in query(url, f"{columns} WHERE table_name = '{table}'")]
        values = ", ".join(own.get(name, f"t.{name}").format(people=people) for name in names)
        first = f"(SELECT greatest(max(id) + 1, 1000) FROM {table})"
        query(
            url,
            f"""SET session_replication_role = replica;
            INSERT INTO {table} ({", ".join(names)}) SELECT {values}
            FROM (SELECT * FROM {table} ORDER BY id LIMIT 1) t,
                generate_series({first}, {1000 + rows - 1}) n""",
        )
    query(url, "VACUUM ANALYZE")
    query(url, "CHECKPOINT")


def _timers(service: Any) -> dict[str, Callable[[], float]]:
    """Each makes one request, and says how long it took."""
    queue, admin, portal = service.queue("capped"), service.pages("admin"), service.pages("capped")
    held = [service.upload("capped", make_pdf())["id"] for _ in range(RUNS)]

    def page(visitor: Any, path: str) -> float:
        return seconds_for(lambda: visitor.http.get(path).raise_for_status())

    def get_jobs() -> float:
        waiting = (wire.KEYWORD, "which-jobs", "not-completed")
        return seconds_for(lambda: queue("Get-Jobs", waiting).ok())

    def release() -> float:
        job = held.pop()
        send = partial(service.release, "capped", job, printer="lobby")
        taken = seconds_for(lambda: send().raise_for_status())
        service.charge("capped", job)
        return taken

    return {
        "A person's job list": partial(page, portal, "/"),
        "Get-Jobs": get_jobs,
        **{f"Admin list, {name}": partial(page, admin, f"/admin/{name}/") for name in _ADMIN_LISTS},
        "A release, with its quota check": release,
    }
