"""Plays a Guest Service against a home, from its first connection to its last report.

The person holds two jobs and enters three codes. They tick one job for the first code, and the
kit fetches it and reports it as printed. They tick the other job for the second code, and the
kit declines it. They refuse the third code. A colleague's token and a print server's job are added
if the target has them. Nothing is judged here: a step that fails is recorded, and the journey goes
on as far as it can.
"""

import secrets
import time
import uuid
from contextlib import closing, suppress
from pathlib import Path

from govprint.conformance.attributes import A3, A4, Ticket, finishings_in, text, texts
from govprint.conformance.checks import Level, Stopped, listed
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home import introductions
from govprint.conformance.home.connection import Connection, Tls
from govprint.conformance.home.evidence import Evidence, fetchable_in
from govprint.conformance.home.fetching import Fetcher, deadline
from govprint.conformance.home.oauth import AuthorizationServer, Code, seconds_in, string_in
from govprint.conformance.home.print_server import PrintServer
from govprint.conformance.home.printer import Printer
from govprint.conformance.home.subscription import Subscription
from govprint.conformance.home.target import Target
from govprint.conformance.operators import Operator, Reply, Step
from govprint.conformance.redaction import Secrets
from govprint.conformance.samples import Sample, in_words
from govprint.conformance.timing import Timing
from govprint.ipp.message import Attributes

LONGEST_CODE_LIFE = 3600
_PRINT_SERVER = ("create", "send", "cancel", "after cancel", "print server", "print server's view")


def examine_home(
    target: Target, level: Level, operator: Operator, timing: Timing, known: Secrets, folder: Path
) -> Evidence:
    evidence = Evidence(target, uuid.uuid4().urn)
    known.add(target.client_secret, target.print_server_secret)
    with closing(Connection(target, known, timing, folder)) as connection:
        evidence.exchanges = connection.exchanges
        journey = _Journey(evidence, connection, level, operator, timing, folder)
        try:
            journey.run()
        except Stopped as reason:
            evidence.stopped = str(reason)
        except KeyboardInterrupt:
            evidence.stopped = "It was interrupted."
        with suppress(Stopped, KeyboardInterrupt):
            journey.tidy_up()
    return evidence


class _Journey:
    def __init__(
        self,
        evidence: Evidence,
        connection: Connection,
        level: Level,
        operator: Operator,
        timing: Timing,
        folder: Path,
    ) -> None:
        self._evidence, self._seen, self._target = evidence, evidence.seen, evidence.target
        self._level, self._operator, self._timing, self._folder = level, operator, timing, folder
        self._oauth = AuthorizationServer(connection, evidence, timing)
        self._printer = Printer(connection, evidence, timing)
        self._subscription = Subscription(self._printer, evidence, timing)
        self._known_jobs: set[int] = set()

    def run(self) -> None:
        evidence, printer = self._evidence, self._printer
        introductions.describe_printer(printer, evidence)
        self._subscription.open()
        introductions.describe_device(printer, evidence)
        introductions.try_wrong_password(self._subscription, evidence)
        if self._level == Level.V1:
            introductions.try_certificates(self._subscription, evidence)
        self._oauth.discover()
        offered = self._seen["printer"].said
        unused = self._oauth.first_code(" ".join(texts(offered, "oauth-authorization-scope")))
        self._oauth.try_wrong_secret()
        self._seen["early poll"] = self._oauth.poll(unused)

        first = Sample("Private to print", 4, _unusual_ticket(offered, self._level))
        second = Sample("Private to decline", 1)
        # The job to print is sent last, so that it is the newest if a home offers more than it.
        for sample in (second, first):
            self._hold(sample, self._target.user)
        token = self._print(first)
        self._use_print_server(token, first.ticket)
        self._decline(second, self._approved("second", second, self._target.user), "second")
        self._enter(
            "refusal", "refuse", "Then refuse the request, or cancel it.", self._target.user
        )
        self._await_expiry(unused)

    def tidy_up(self) -> None:
        self._subscription.close()
        introductions.remove_device(self._printer, self._evidence)

    def _print(self, sample: Sample) -> str:
        """Has the person release a job, and takes it all the way. Returns their token."""
        evidence, printer = self._evidence, self._printer
        self._subscription.keep_alive()
        token = self._approved("first", sample, self._target.user)
        if not token:
            raise Stopped(f"No token came for the first code. {self._seen['first'].outcome}")
        life = seconds_in(self._seen["first"], "expires_in")
        until = deadline(self._timing.wait, life)
        self._seen["list"] = listing = printer.learn_spelling(
            token, self._oauth.token_endpoint, until
        )
        if not fetchable_in(listing):
            raise Stopped("The token listed no job, however the kit sent it.")
        self._known_jobs.update(fetchable_in(listing))
        self._subscription.await_events("job-fetchable")
        colleague = Sample("Private of a colleague", 1)
        others = self._other_callers(colleague)
        evidence.refusals["list"] = {why: [printer.list_jobs(*how)] for why, how in others.items()}

        is_guess = any(map(fetchable_in, evidence.without_token("list")))
        fetcher = Fetcher(printer, token, deadline(self._timing.wait, life), is_guess)
        job = evidence.jobs["first"] = fetcher.fetch_job(max(self._known_jobs), [sample], listing)

        def try_other_tokens() -> None:
            for why, how in others.items():
                tried = evidence.refusals.setdefault("fetch", {}).setdefault(why, [])
                tried.append(fetcher.ask_for_document(job.id, 1, *how))

        if job.fetch.ok:
            fetcher.take(job, try_other_tokens)
        printer.note_spelling()
        if job.report:
            self._subscription.await_events("document-completed", "job-completed")
            self._seen["list again"] = printer.list_jobs(token)
        if "a colleague's token" in others:
            self._decline(colleague, others["a colleague's token"][0], "colleague")
        question = "Did the home make you sign in before it took the code, or were you signed in?"
        evidence.answers["signed in"] = self._operator(
            Step("signed-in", question, {}, Reply.YES_OR_NO)
        )
        return token

    def _other_callers(self, sample: Sample) -> dict[str, tuple[str, str | None, Tls]]:
        """Returns the token, identity and TLS of each caller to whom the job must stay closed."""
        callers: dict[str, tuple[str, str | None, Tls]] = {
            "no credentials": ("", "", Tls.NO_CERTIFICATE),
            "no token": ("", None, Tls.USUAL),
            "a made-up token": (secrets.token_urlsafe(32), None, Tls.USUAL),
        }
        skipped, colleague = self._evidence.skipped, self._target.colleague
        skipped["colleague"] = "Give --colleague, a second person who can enter a code."
        if colleague:
            skipped["colleague"] = "No token came for the colleague's code."
            self._hold(sample, colleague)
            if token := self._approved("colleague", sample, colleague):
                callers["a colleague's token"] = (token, None, Tls.USUAL)
        return callers

    def _use_print_server(self, token: str, ticket: Ticket) -> None:
        evidence = self._evidence
        if not self._target.print_server:
            reason = "Give --print-server and its secret, so that the kit can send jobs."
            evidence.skipped.update(dict.fromkeys(_PRINT_SERVER, reason))
            return
        server = PrintServer(self._printer, evidence, self._timing)
        plain = {"copies": 1, "sides": "one-sided", "media": A4}
        samples = [Sample("Relayed first", 4, ticket), Sample("Relayed second", 1, plain)]
        if (sent_id := server.submit(samples, token)) is not None:
            job_id, listing = self._new_job(token, "print server")
            if job_id is not None:
                fetcher = Fetcher(self._printer, token, deadline(self._timing.wait))
                job = evidence.jobs["print server"] = fetcher.fetch_job(job_id, samples, listing)
                if job.fetch.ok:
                    fetcher.take(job)
                if job.report and job.report.ok:
                    server.await_end(sent_id)
        server.cancel_another()

    def _decline(self, sample: Sample, token: str, name: str) -> None:
        job_id, listing = self._new_job(token, name) if token else (None, None)
        if job_id is None or listing is None:
            self._evidence.skipped[f"{name} declined"] = f"The {name} code released no job."
            return
        fetcher = Fetcher(self._printer, token, deadline(self._timing.wait))
        self._seen[f"{name} fetched"] = fetcher.fetch_job(job_id, [sample], listing).fetch
        self._seen[f"{name} declined"] = fetcher.decline(job_id)

    def _new_job(self, token: str, name: str) -> tuple[int | None, Exchange]:
        listing = self._printer.await_job(token, self._known_jobs, deadline(self._timing.wait))
        self._seen[f"{name} list"] = listing
        new = set(fetchable_in(listing)) - self._known_jobs
        self._known_jobs |= new
        return max(new, default=None), listing

    def _hold(self, sample: Sample, user: str) -> None:
        path = self._folder / sample.name
        path.write_bytes(sample.pdf())
        options = listed(in_words(*each) for each in sample.ticket.items())
        how = f"Ask for it {options}." if sample.ticket else "Any options will do."
        words = f"As {user}, send this file to the home's pull queue, and keep its name. {how}"
        facts = {"user": user, "file": str(path), "ticket": sample.ticket}
        if self._operator(Step("hold", f"{words}\n  {path}", facts, Reply.ENTER)) is False:
            raise Stopped(f"The job {sample.name} could not be sent to the home.")

    def _approved(self, name: str, sample: Sample, user: str) -> str:
        """Has a person release one job. Returns their token, or an empty string."""
        words = f"Tick only {sample.name}, and confirm."
        file = str(self._folder / sample.name)
        return string_in(self._enter(name, "approve", words, user, file=file), "access_token")

    def _enter(self, name: str, kind: str, words: str, user: str, **facts: str) -> Exchange:
        code = self._oauth.new_code()
        user_code = code.field("user_code")
        link = code.field("verification_uri_complete", "verification_uri", "verification_url")
        where = f"\n  Where: {link}" if link else ""
        text = f"Sign in at the home as {user}, and enter this code now. {words}"
        facts |= {"user": user, "user_code": user_code, "link": link}
        done = self._operator(Step(kind, f"{text}\n  Code:  {user_code}{where}", facts))
        self._evidence.answers[name] = done
        self._seen[name] = self._oauth.poll(code) if done is False else self._oauth.decision(code)
        return self._seen[name]

    def _await_expiry(self, code: Code) -> None:
        left = code.expires_at + self._timing.pause - time.monotonic()
        if left > (LONGEST_CODE_LIFE if self._target.waits_for_expiry else self._timing.event):
            self._evidence.skipped["expiry"] = (
                "The code outlasts the run. Give --wait-for-expiry to wait up to an hour for it."
            )
            return
        words = f"The kit is waiting {max(left, 0):.0f} seconds for an unused code to expire."
        self._operator(Step("wait", words))
        time.sleep(max(left, 0))
        self._seen["expiry"] = self._oauth.poll(code)


def _unusual_ticket(offered: Attributes, level: Level) -> Ticket:
    """Returns options that are not the defaults, leaving out any that the home does not offer."""
    ticket: Ticket = {"copies": 3}
    for name, value in (("sides", "two-sided-long-edge"), ("media", A3)):
        if value in (texts(offered, f"{name}-supported") or [value]):
            ticket[name] = value
    if text(offered, "sides-default") == ticket.get("sides"):
        ticket["sides"] = "one-sided"
    if level == Level.V1:
        ticket["number-up"] = 2
        if finishings := finishings_in(offered, "finishings-supported")[:1]:
            ticket["finishings"] = finishings
    return ticket
