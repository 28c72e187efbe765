"""The same requests to a department, and to one ten times its size, on PostgreSQL."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

from benchmarks.figures import seconds_for, show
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
        alpha = demo.alpha
        servers = json.loads((demo.folder / "alpha-servers.json").read_text())
        alpha.release("staff", 1, printer="lobby")
        alpha.charge("staff", 1)
        query(servers["GOVPRINT_DATABASE_URL"], "UPDATE accounting_quota SET impressions = 1000000")
        times = []
        for people in (10_000, 100_000):
            _grow(servers["GOVPRINT_DATABASE_URL"], people)
            if not times:
                _time_requests(alpha)  # Warms every process and connection.
            times.append(_time_requests(alpha))
        for work, small in times[0].items():
            large = times[1][work]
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


def _time_requests(alpha: Any) -> dict[str, float]:
    queue, admin, portal = (
        alpha.queue("capped"),
        alpha.pages("admin").http,
        alpha.pages("capped").http,
    )
    held = [alpha.upload("capped", make_pdf())["id"] for _ in range(RUNS)]
    requests: dict[str, Callable[[], object]] = {
        "A person's job list": lambda: portal.get("/").raise_for_status(),
        "Get-Jobs": lambda: queue("Get-Jobs", (wire.KEYWORD, "which-jobs", "not-completed")).ok(),
    }
    for name in _ADMIN_LISTS:
        requests[f"Admin list, {name}"] = lambda name=name: admin.get(
            f"/admin/{name}/"
        ).raise_for_status()
    times = {work: seconds_for(request, RUNS) for work, request in requests.items()}
    releases = []
    for job in held:
        releases.append(
            seconds_for(
                lambda job=job: alpha.release("capped", job, printer="lobby").raise_for_status()
            )
        )
        alpha.charge("capped", job)
    return times | {"A release, with its quota check": median(releases)}
