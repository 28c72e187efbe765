"""Use case 3.1.4: a queue at beta takes its people's print policy from alpha."""

import re
from pathlib import Path

from tests.support import wire
from tests.support.demo import running_demo
from tests.support.pdfs import make_pdf
from tests.support.waiting import eventually
from tests.support.wire import BOOLEAN, JOB, KEYWORD, URI

NO_KEYS = {"keys-TOTAL_FORMS": 0, "keys-INITIAL_FORMS": 0}
PASSWORD = "a long test password"
ASK = "Get-User-Printer-Attributes"
IN_COLOR = [(JOB, [(KEYWORD, "print-color-mode", "color")])]


def test_a_queue_checks_what_another_installation_allowed(tmp_path):
    with running_demo(tmp_path / "demo") as demo:
        alpha, beta = demo.alpha, demo.beta
        # Alpha's mono person also has an account at beta, which has no rule about them.
        mono, at_beta = alpha.people["mono"]["upn"], beta.pages("admin")
        at_beta.submit(
            "/admin/people/person/add/",
            upn=mono,
            password1=PASSWORD,
            password2=PASSWORD,
            usable_password="true",
            **NO_KEYS,
        )
        lobby = at_beta.find("/admin/policy/policyservice/add/", r'value="(\d+)">Lobby')
        service = alpha.peer.uri("/ipp/print")
        at_beta.submit(
            "/admin/policy/policyservice/add/",
            uri=service,
            queues=lobby,
            ca_certificates=Path(demo.ca_file).read_text(),
        )
        beta.people["mono"] = {"upn": mono, "password": PASSWORD}
        pages = beta.pages("mono")
        made = pages.submit("/set-up/", name="Laptop", kind="print-password", expect=200)
        beta.people["mono"]["print_password"] = re.search(r'id="secret">([^<]+)', made.text)[1]
        printer = beta.queue("mono", "/ipp/printers/lobby")

        assert printer(ASK)["print-policy-service"] == service
        allowed = alpha.queue("mono")(ASK).ok()
        assert not allowed["color-supported"]
        token = (URI, "job-authorization-uri", allowed["job-authorization-uri"])
        fidelity, last = (BOOLEAN, "ipp-attribute-fidelity", True), (BOOLEAN, "last-document", True)

        assert printer("Create-Job").status == 0x41C
        others = (URI, "job-authorization-uri", alpha.queue("staff")(ASK)["job-authorization-uri"])
        assert printer("Create-Job", others).status == 0x41F
        assert (
            printer("Validate-Job", token, fidelity, groups=IN_COLOR).status == wire.NOT_SUPPORTED
        )
        job, pdf = printer("Create-Job", token).ok()["job-id"], make_pdf(color=[1])
        assert printer("Send-Document", last, job=job, data=pdf).status == 0x41C
        assert (
            printer(
                "Send-Document",
                last,
                token,
                fidelity,
                job=job,
                groups=[(wire.DOCUMENT, IN_COLOR[0][1])],
                data=pdf,
            ).status
            == wire.NOT_SUPPORTED
        )
        printer("Send-Document", last, token, job=job, data=pdf).ok()
        eventually(lambda: printer("Get-Job-Attributes", job=job)["job-state"] == wire.COMPLETED)
        assert beta.last_printout("lobby")[1]["print-color-mode"] == "monochrome"
