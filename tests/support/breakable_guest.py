"""A Guest Service that passes the conformance kit, until a test changes it.

It is also the operator, and does all its work inside the kit's steps, so nothing depends on timing.
Its `paper` has the ticket that each document was printed with.
"""

import re
import ssl
import time
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import httpx

from govprint.conformance.attributes import A4, read_ticket, write_ticket
from govprint.conformance.certificates import keep_issued, leaf_of
from govprint.conformance.checks import Level
from govprint.conformance.exchanges import Body
from govprint.conformance.guest.set_up import FEATURES, SetUp
from govprint.conformance.home.printer import BEARER, LOOSE, Spelling
from govprint.conformance.redaction import Secrets
from govprint.conformance.runs import run_guest
from govprint.conformance.samples import Sample
from govprint.conformance.timing import Timing
from govprint.conformance.tokens import DEVICE_GRANT, basic
from govprint.ipp.client import http_url
from govprint.ipp.codes import GroupTag, JobState, Operation, Status
from govprint.ipp.encoder import encode
from govprint.ipp.message import Group, Message, operation_group
from tests.support.breakable_home import QUICK, SECRET

DEVICES = {
    "main": "urn:uuid:00000000-0000-4000-8000-000000000001",
    "lesser": "urn:uuid:00000000-0000-4000-8000-000000000002",
}
LESSER = {"print-color-mode": "monochrome", "sides": "one-sided", "media": A4, "finishings": []}
EVENTS = ["job-fetchable", "document-fetchable", "document-completed"]


@dataclass
class BreakableGuest:
    folder: Path
    habits: set[str] = field(default_factory=set)
    """The names of the ways in which it departs from a good guest. Search for `self.does`."""
    never_sends: tuple = ()
    edit: object = None
    """A function that may change each IPP request in place."""
    mangle: object = None
    """A function from each request's body to the body to send."""
    ignores: tuple = ()
    """The document options that it takes from the job instead."""
    keeps: dict = field(default_factory=dict)
    """What the lesser printer does in place of table 12."""
    carrier: str = LOOSE
    is_base64: bool = False
    secret: str = SECRET
    restrict_tls: object = None
    timing: Timing = QUICK
    level: Level = Level.V1
    set_up: dict = field(default_factory=dict)

    def examine(self):
        folder, self.paper, self.code, self.subscription = self.folder, {}, {}, None
        (folder / "authority.pem").write_text(keep_issued(folder / "server.pem", "localhost"))
        keep_issued(folder / "client.pem", "client")
        set_up = {
            "authority": folder / "authority.pem",
            "guest_certificate": leaf_of(folder / "client.pem"),
            "lesser_lacks": frozenset(FEATURES),
        }
        set_up = SetUp(("localhost", 0), folder / "server.pem", SECRET, **set_up | self.set_up)
        try:
            return run_guest(set_up, self.level, self.operator, self.timing, Secrets(), folder)
        finally:
            self.http.close()

    def does(self, habit):
        return habit in self.habits

    def operator(self, step):
        facts = step.facts
        if step.kind in ("code", "printed", "option") and self.does("has no witness"):
            return None
        if step.kind == "code":
            return self.code.get("user_code") == facts["user_code"] and not self.does("hides codes")
        if step.kind == "printed":
            return (facts["printer"], facts["mark"]) in self.paper
        if step.kind == "option":
            return self.paper[facts["printer"], facts["mark"]].get(facts["name"]) == facts["value"]
        with suppress(httpx.HTTPError):
            getattr(self, f"_{step.kind}")(facts)
        return True

    def _register(self, facts):
        self.home = facts
        tls = ssl.create_default_context(cafile=facts["ca_file"])
        if not self.does("has no certificate"):
            tls.load_cert_chain(self.folder / "client.pem")
        if self.does("trusts anyone"):
            tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
        if self.restrict_tls:
            self.restrict_tls(tls)
        self.http = httpx.Client(verify=tls, trust_env=False, timeout=30)
        if not self.does("subscribes late"):
            self._subscribe()

    def _subscribe(self):
        template = {"notify-pull-method": "ippget", "notify-events": EVENTS}
        made, _ = self._ipp(
            Operation.CREATE_PRINTER_SUBSCRIPTIONS, {}, GroupTag.SUBSCRIPTION, template
        )
        self.subscription = made.integer("notify-subscription-id")
        if self.does("dozes"):
            time.sleep(self.timing.lease + 0.05)
        self._listen()

    def _listen(self):
        self._ipp(Operation.RENEW_SUBSCRIPTION, {"notify-subscription-id": self.subscription})
        self._ipp(Operation.GET_NOTIFICATIONS, {"notify-subscription-ids": self.subscription})

    def _deregister(self, _):
        self._ipp(Operation.CANCEL_SUBSCRIPTION, {"notify-subscription-id": self.subscription})

    def _start(self, facts):
        self.printer, self.code = facts["printer"], {}
        if not self.does("is dead"):
            self.code = self._oauth("device_authorization_endpoint", {})
        if self.does("subscribes late") and not self.subscription:
            self._subscribe()

    def _wait(self, _):
        if self.does("never polls"):
            return
        form = {"grant_type": DEVICE_GRANT, "device_code": self.code["device_code"]}
        interval = 0 if self.does("hurries") else self.code["interval"]
        while (answer := self._oauth("token_endpoint", form)).get("error"):
            if answer["error"] == "slow_down" and not self.does("never slows"):
                interval += self.timing.slow_down
            elif self.does(f"polls after {answer['error']}"):
                self._oauth("token_endpoint", form)
            if answer["error"] not in ("authorization_pending", "slow_down") or self.does(
                "gives up"
            ):
                return
            time.sleep(interval)
        token = answer["access_token"][: 1023 if self.does("cuts tokens") else None]
        listing = self._send(Operation.GET_JOBS, self._about() | {"which-jobs": "fetchable"}, token)
        for job in listing.ipp[0].every(GroupTag.JOB):
            self._print(job.integer("job-id"), token)
        if not self.does("stops listening"):
            self._listen()

    def _print(self, job_id, token):
        job, _ = self._ipp(Operation.FETCH_JOB, self._about(job_id))
        self._ipp(Operation.ACKNOWLEDGE_JOB, self._about(job_id))
        printed, state = [], JobState.COMPLETED
        for number in range(1, 2 if self.does("takes one document") else 10):
            about = self._about(job_id, number)
            fetched = self._send(Operation.FETCH_DOCUMENT, about, token)
            (message, data), is_chunked = fetched.ipp, "transfer-encoding" in fetched.headers
            if message.code != Status.OK:
                break
            found = re.search(rb"\((\w+), page 1 of (\d+)", data)
            if is_chunked and self.does("cannot read chunks"):
                state = JobState.ABORTED
            elif not found and not self.does("hides failures"):
                why = {
                    "fetch-status-code": Status.DOCUMENT_FORMAT_ERROR,
                    "fetch-status-message": "?",
                }
                about, state = about | why, JobState.ABORTED
            self._ipp(Operation.ACKNOWLEDGE_DOCUMENT, about)
            if found and state == JobState.COMPLETED:
                own = read_ticket(message.group(GroupTag.DOCUMENT))
                ticket = read_ticket(job) | {n: v for n, v in own.items() if n not in self.ignores}
                printed.append(self._put_on_paper(found, ticket, about))
        totals = {
            "output-device-job-state": state,
            "job-impressions-completed": sum(each.impressions for each in printed),
            "job-media-sheets-completed": sum(each.sheets for each in printed),
        }
        if printed or state != JobState.COMPLETED or self.does("hides failures"):
            self._ipp(Operation.UPDATE_JOB_STATUS, self._about(job_id), GroupTag.JOB, totals)

    def _put_on_paper(self, found, ticket, about):
        if self.printer == "lesser":
            ticket = ticket | LESSER | self.keeps
        sample = Sample("", int(found[2]), ticket)
        self.paper["elsewhere" if self.does("misroutes") else self.printer, found[1].decode()] = (
            ticket
        )
        status = {
            "output-device-document-state": JobState.COMPLETED,
            "impressions-completed": sample.impressions,
            "date-time-at-completed": datetime.now(UTC),
            **({} if self.does("reports no ticket") else write_ticket(ticket)),
        }
        self._ipp(Operation.UPDATE_DOCUMENT_STATUS, about, GroupTag.DOCUMENT, status)
        return sample

    def _about(self, job_id=None, number=None):
        device = DEVICES[self.printer]
        return {"job-id": job_id, "document-number": number, "output-device-uuid": device}

    def _oauth(self, endpoint, form):
        form, headers = form | {"client_id": self.home["client_id"]}, {}
        if self.does("posts its secret"):
            form["client_secret"] = self.secret
        else:
            headers["Authorization"] = basic(self.home["client_id"], self.secret)
        return self.http.post(self.home[endpoint], data=form, headers=headers).json()

    def _ipp(self, operation, about, tag=None, attributes=None):
        groups = [Group.of(tag, attributes)] if tag else []
        message, data = self._send(operation, about, "", *groups).ipp
        return message.merged(GroupTag.SUBSCRIPTION, GroupTag.JOB), data

    def _send(self, operation, about, token="", *groups):
        if operation in self.never_sends:
            return Body()
        home = self.home
        secret = "wrong" if self.does("has the wrong IPP password") else self.secret
        headers = {"Authorization": basic(home["client_id"], secret)}
        headers["Content-Type"] = "text/plain" if self.does("mislabels") else "application/ipp"
        first = {"printer-uri": home["printer_uri"], "requesting-user-name": "guest", **about}
        if token:
            first |= Spelling("", home["url"], self.carrier, self.is_base64).access(token)
        if token and self.carrier == BEARER:
            headers["Authorization"] = f"Bearer {token}"
        request = Message(operation, 1, (1, 1), [operation_group(first), *groups])
        if self.edit:
            self.edit(request)
        body = self.mangle(encode(request)) if self.mangle else encode(request)
        content = iter([body[:5], body[5:]]) if self.does("sends chunks") else body
        answer = self.http.post(http_url(home["printer_uri"]), content=content, headers=headers)
        return Body(dict(answer.headers), answer.content)
