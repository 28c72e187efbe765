"""An acknowledged job is never lost, printed twice or charged twice, whatever goes wrong.

`./run test tests/faults -s --long` runs it at length, and `--fault-seed N` changes the order.
"""

import http.client
import itertools
import random
import struct
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress

import httpx

from tests.faults.link import MOMENTS, STEPS, Cuts, link_to
from tests.faults.mischief import Mischief
from tests.support import wire
from tests.support.cluster import cluster, wait_until_ready
from tests.support.faulty_printer import faulty_printer
from tests.support.pdfs import make_pdf, page_texts
from tests.support.servers import PostgreSQL, Redis, query
from tests.support.waiting import eventually

HURRIED = {
    "CODE_SECONDS": 20,
    "TOKEN_SECONDS": 25,
    "TRUSTED_PROXIES": "127.0.0.1 ::1",
    "MTLS_LISTEN": "none",
}
BROKEN = (OSError, http.client.HTTPException, httpx.HTTPError, ValueError, KeyError, struct.error)
BUSY = """SELECT count(*) FROM jobs_job WHERE completed_at IS NULL AND stage <> 'held'
    UNION ALL SELECT count(*) FROM accounting_reservation
    UNION ALL SELECT count(*) FROM guest_fetchedjob WHERE reported_at IS NULL"""
LINE = "reference, impressions, color_impressions, sheets, estimated"


def keep_printing(home, host, slug, numbers, acknowledged, stopping):
    """One person after another. Nobody tries again, so any second copy is the service's doing."""
    while not stopping.wait(0.5):
        with suppress(*BROKEN):
            text = f"Job-{next(numbers)}"
            answer = home.queue("colleague")("Print-Job", data=make_pdf(2, color=[1], text=text))
            if answer.status != wire.OK:
                continue
            acknowledged[f"{text} 1"] = (slug, answer["job-id"])
            code = host.api("network", "POST", "visits/", json={"home": slug}).json()["user_code"]
            home.release("colleague", answer["job-id"], user_code=code)
            time.sleep(1)


def test_the_promise_holds_under_faults(tmp_path, pytestconfig):
    chance = random.Random(pytestconfig.getoption("fault_seed"))
    rounds = 8 if pytestconfig.getoption("long") else 1
    acknowledged, cuts, stopping, numbers = {}, Cuts(), threading.Event(), itertools.count()
    with ExitStack() as stack:
        servers = stack.enter_context(PostgreSQL()), stack.enter_context(Redis())
        printer = stack.enter_context(faulty_printer())
        made = stack.enter_context(cluster(tmp_path / "demo", *servers))
        members = {slug: made.member(slug, printer.uri, **HURRIED) for slug in ("alpha", "beta")}
        services = dict(zip(members, made.pair(*members.values()), strict=True))
        pairs = list(itertools.permutations(members))
        for slug, other in pairs:
            member = members[slug]
            stack.enter_context(link_to(member, member.port, made.client_certificate(other), cuts))
            for command in ("web", "worker", "proxy"):
                made.run(member, command)
        wait_until_ready(*services.values())

        def ask(slug, statement):
            return query(members[slug].settings["DATABASE_URL"], statement)

        mischief = stack.enter_context(Mischief(made, services.values(), *servers, chance))
        with ThreadPoolExecutor() as pool:
            people = [
                pool.submit(
                    keep_printing,
                    services[slug],
                    services[other],
                    slug,
                    numbers,
                    acknowledged,
                    stopping,
                )
                for slug, other in pairs * 2
            ]
            try:
                for _ in range(rounds):
                    cuts.owed += itertools.product(STEPS, MOMENTS)
                    mischief.one_round()
                eventually(lambda: not cuts.owed, 120)
            finally:
                stopping.set()
        for person in people:
            person.result()
        eventually(lambda: not any(count for slug in members for (count,) in ask(slug, BUSY)), 240)

        came_out = Counter(page_texts(request.data)[0] for request in printer.jobs_sent)
        stages = {slug: dict(ask(slug, "SELECT id, stage FROM jobs_job")) for slug in members}
        charged = {
            slug: Counter(job for (job,) in ask(slug, "SELECT job_id FROM accounting_charge"))
            for slug in members
        }
        outcomes = Counter(
            (stages[slug].get(job), came_out[text], charged[slug][job])
            for text, (slug, job) in acknowledged.items()
        )
        print(f"\nFaults {dict(mischief.done)}, links cut {len(cuts.made)}")
        print(f"Acknowledged {len(acknowledged)}, as (stage, printed, charged): {dict(outcomes)}")
        assert outcomes.keys() <= {
            ("completed", 1, 1),
            ("held", 0, 0),
            ("unknown", 0, 1),
            ("unknown", 1, 1),
        }
        assert came_out.keys() <= acknowledged.keys()
        assert outcomes["completed", 1, 1] >= 5 * rounds
        for slug, other in pairs:
            at_home = ask(slug, f"SELECT {LINE} FROM accounting_charge ORDER BY 1")
            assert at_home == ask(other, f"SELECT {LINE} FROM accounting_visitorcharge ORDER BY 1")
            assert ask(slug, "SELECT id FROM jobs_job WHERE name = 'Dropped'") == []
