"""A Home Service that passes the conformance kit, until a test changes it.

It is the kit's own home, with a print server's operations and the people who enter codes. A change
is a function that takes the `BreakableHome`, and most add a hook that runs on each exchange.
"""

import json
import re
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from govprint.conformance.attributes import read_ticket
from govprint.conformance.certificates import keep_issued, leaf_of
from govprint.conformance.checks import Level, Verdict
from govprint.conformance.exchanges import IPP, NOT_IPP, Body
from govprint.conformance.guest.descriptions import job_status, printer_uri
from govprint.conformance.guest.evidence import USER, Document, Job, Visit
from govprint.conformance.guest.journey import listen
from govprint.conformance.guest.printer import Home
from govprint.conformance.guest.set_up import CLIENT_ID, SetUp
from govprint.conformance.guest.subscriptions import raise_event
from govprint.conformance.home.target import Target
from govprint.conformance.redaction import Secrets
from govprint.conformance.runs import run_home
from govprint.conformance.samples import Sample
from govprint.conformance.timing import Timing
from govprint.conformance.tokens import basic
from govprint.ipp.codes import GroupTag, JobState, Operation, Status
from govprint.ipp.encoder import encode
from govprint.ipp.message import Attributes, Group, Message, operation_group

SECRET, SERVER_SECRET = "k7+Qz/9 w&Xp=2%Lm4vRt8", "Vb3nJ8sd0PqW5hYc1ZxA"
# The peers do all their work before they answer, so only a fault makes the kit wait.
QUICK = Timing(answer=30, wait=0.05, event=0.05, pause=0.01, interval=0.01, slow_down=0.01)


def failed(report):
    return {result.check.id for result in report.results if result.verdict == Verdict.FAIL}


def result_of(report, check_id):
    return next(result for result in report.results if result.check.id == check_id)


def sample_in(pdf, ticket):
    mark, pages = re.search(rb"\((\w+), page 1 of (\d+)\)", pdf).groups()
    return Sample("Held", int(pages), ticket, mark.decode())


class BreakableHome(Home):
    def __init__(self, folder):
        self.folder, self.timing, self.level = folder, QUICK, Level.V1
        authority, server, client = (folder / f"{n}.pem" for n in ("authority", "server", "client"))
        authority.write_text(keep_issued(server, "localhost"))
        keep_issued(client, "client")
        set_up = SetUp(("localhost", 0), server, SECRET, guest_certificate=leaf_of(client))
        self.listener, evidence = listen(set_up, QUICK)
        super().__init__(evidence)
        self.handlers[Operation.CREATE_JOB] = self._create_job
        self.handlers[Operation.SEND_DOCUMENT] = self._send_document
        self.handlers[Operation.CANCEL_JOB] = self._cancel_job
        self.target = Target(
            url=evidence.url,
            printer_uri=printer_uri(evidence),
            client_id=CLIENT_ID,
            client_secret=SECRET,
            user=USER,
            colleague="colleague@conformance.example",
            ca_file=authority,
            certificate=client,
            print_server="old",
            print_server_secret=SERVER_SECRET,
            uses_environment=False,
        )
        # A hook in `before` may answer in the home's place. One in `after` may change the answer.
        self.before, self.after, self.people, self.held = [], [], {}, {}
        self.trusts_anyone = False
        evidence.visits["relayed"] = Visit()

    def aim(self, **changes):
        self.target = replace(self.target, **changes)

    def answer(self, exchange, handshake):
        for hook in self.before:
            hook(exchange)
        if exchange.status:
            return
        if exchange.request.headers.get("authorization") == basic("old", SERVER_SECRET):
            self._answer_ipp(exchange)
        elif self.trusts_anyone:
            headers = {n: v for n, v in exchange.request.headers.items() if n != "authorization"}
            exchange.request = Body(headers, exchange.request.octets)
            super().answer(exchange, replace(handshake, has_certificate=True))
        else:
            super().answer(exchange, handshake)
        for hook in self.after:
            hook(exchange)

    def operator(self, step):
        facts = step.facts
        if step.kind in self.people:
            return self.people[step.kind](step)
        if step.kind == "hold":
            document = Document(1, sample_in(Path(facts["file"]).read_bytes(), facts["ticket"]))
            self.held[facts["file"]] = Job(self.evidence.new_id(), [document])
        elif step.kind == "approve":
            self.decide(step, [self.held[facts["file"]]])
        elif step.kind == "refuse":
            self.decide(step, error="access_denied")
        return True

    def decide(self, step, jobs=(), error=""):
        code = step.facts["user_code"]
        grant = next(each for each in self.evidence.grants if each.user_code == code)
        grant.visit = self.evidence.visits[code] = Visit(
            [*jobs], error, is_decided=True, grant=grant
        )
        return True

    def _create_job(self, exchange):
        job = Job(self.evidence.new_id(), [], is_listed=True)
        self.evidence.visits["relayed"].jobs.append(job)
        return [Group.of(GroupTag.JOB, job_status(job))]

    def _send_document(self, exchange):
        job, visit = self._job(exchange), self._token_visit(exchange)
        sample = sample_in(exchange.request.ipp[1], read_ticket(exchange.asked))
        job.documents.append(Document(len(job.documents) + 1, sample))
        if exchange.asked.boolean("last-document"):
            visit.jobs.append(job)
            raise_event(self.evidence, "job-fetchable", job)
        named = Group.of(GroupTag.DOCUMENT, {"document-name": "relayed"})
        return [Group.of(GroupTag.JOB, job_status(job)), named]

    def _cancel_job(self, exchange):
        self._job(exchange).state = JobState.CANCELED
        return []


@contextmanager
def serving(folder, *changes):
    home = BreakableHome(folder)
    for change in changes:
        change(home)
    home.listener.start(home.answer)
    try:
        yield home
    finally:
        home.listener.stop()


def examine(folder, *changes):
    """Runs the kit against a home with these changes, and returns its report."""
    with serving(folder, *changes) as home:
        return run_home(home.target, home.level, home.operator, home.timing, Secrets(), folder)


def refuse_with(exchange, status=Status.NOT_POSSIBLE, message="No."):
    groups = [operation_group({"status-message": message})]
    octets = encode(Message(status, exchange.request.ipp[0].request_id, (1, 1), groups))
    exchange.status, exchange.answer = 200, Body({"content-type": IPP}, octets)


def refusing(operation, when=lambda exchange: True, status=Status.NOT_POSSIBLE):
    """Refuses an operation, or with None any operation, when the test is true of its exchange."""

    def hook(exchange):
        if (
            exchange.operation != NOT_IPP
            and operation in (None, exchange.operation)
            and when(exchange)
        ):
            refuse_with(exchange, status)

    return lambda home: home.before.append(hook)


def editing(edit, *operations):
    """Lets `edit` change each IPP response to these operations, or to all, in place."""

    def hook(exchange):
        if exchange.ok and (not operations or exchange.operation in operations):
            message, document = exchange.answer.ipp
            edit(message)
            exchange.answer = Body(exchange.answer.headers, encode(message) + document)

    return lambda home: home.after.append(hook)


def without(name, *operations):
    return editing(lambda m: [group.attributes.pop(name, 0) for group in m.groups], *operations)


def saying(name, value, *operations):
    """Puts an attribute in the last group of each response, in place of any that is there."""

    def edit(message):
        holders = [g for g in message.groups if name in g.attributes] or message.groups[-1:]
        for group in holders:
            group.attributes.update(Attributes.of({name: value}))

    return editing(edit, *operations)


def editing_json(edit):
    """Lets `edit` change each JSON answer in place."""

    def hook(exchange):
        if fields := exchange.answer.json:
            edit(fields)
            exchange.answer = Body(exchange.answer.headers, json.dumps(fields).encode())

    return lambda home: home.after.append(hook)


def setting(**values):
    return lambda home: vars(home).update(values)


def aiming(**changes):
    return lambda home: home.aim(**changes)


def person(kind, act):
    """Has the person do something else at one kind of step. `act` takes the home and the step."""
    return lambda home: home.people.update({kind: lambda step: act(home, step)})


def with_repeats(checks, ids):
    """Returns the checks in `ids`, and those that repeat one of them."""
    ids = set(ids.split())
    return ids | {check.id for check in checks if ids & set(check.parts)}
