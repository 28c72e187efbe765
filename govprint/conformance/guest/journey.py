"""Leads an operator through the visits that test a Guest Service.

Each visit is one press of "guest print" at a panel. The first prints three documents. The others
try a lesser printer, a document that cannot be printed, an untrusted certificate, a refusal and an
expired code. The kit decides each code itself, so nobody needs a phone.
"""

import time
from pathlib import Path
from urllib.parse import urlsplit

from govprint.conformance.certificates import issue
from govprint.conformance.checks import Level, Stopped, listed
from govprint.conformance.guest import jobs
from govprint.conformance.guest.descriptions import printer_uri
from govprint.conformance.guest.evidence import Evidence, Job, Visit
from govprint.conformance.guest.listener import Listener, server_context
from govprint.conformance.guest.printer import Home
from govprint.conformance.guest.set_up import DEVICE_PATH, TOKEN_PATH, SetUp
from govprint.conformance.operators import Operator, Reply, Step
from govprint.conformance.redaction import Secrets
from govprint.conformance.samples import Sample, in_words
from govprint.conformance.timing import Timing
from govprint.conformance.tokens import DENIED, EXPIRED
from govprint.ipp.codes import Operation

VISITS = 6


def listen(set_up: SetUp, timing: Timing) -> tuple[Listener, Evidence]:
    """Binds the kit's address. It raises `Stopped` if that cannot be done."""
    context = server_context(set_up.certificate, set_up.key, set_up.guest_certificate)
    try:
        listener = Listener(set_up.listen, context)
    except OSError as error:
        address = "{}:{}".format(*set_up.listen)
        raise Stopped(f"The kit cannot listen on {address}: {error.strerror}.") from None
    host = f"[{set_up.listen[0]}]" if ":" in set_up.listen[0] else set_up.listen[0]
    url = set_up.url or f"https://{host}:{listener.socket.getsockname()[1]}"
    return listener, Evidence(set_up, timing, url, listener.handshakes)


def examine_guest(
    set_up: SetUp, level: Level, operator: Operator, timing: Timing, known: Secrets, folder: Path
) -> Evidence:
    listener, evidence = listen(set_up, timing)
    listener.start(Home(evidence).answer)
    try:
        _Journey(evidence, listener, operator, folder).run(level)
    except Stopped as reason:
        evidence.stopped = str(reason)
    except KeyboardInterrupt:
        evidence.stopped = "It was interrupted."
    finally:
        listener.stop()
    known.add(set_up.client_secret)
    for exchange in list(evidence.exchanges):
        known.learn(exchange)
    return evidence


class _Journey:
    def __init__(self, evidence: Evidence, listener: Listener, operator: Operator, folder: Path):
        self._evidence, self._timing = evidence, evidence.timing
        self._listener, self._operator, self._folder = listener, operator, folder

    def run(self, level: Level) -> None:
        evidence = self._evidence
        self._register()
        self._print_main_jobs(level)
        # A guest that fetched nothing would only keep the operator waiting twice more.
        if any(job.is_taken for job in evidence.visits["main"].jobs):
            if evidence.set_up.lesser_lacks:
                self._print_on_lesser_printer()
            broken = Visit([jobs.unprintable_job(evidence)], is_decided=True)
            self._print(
                "unprintable", broken, "This document cannot be printed, so expect an error."
            )
        self._pose_as_impostor()
        self._end_with(DENIED, "The kit has refused the code. The panel should say so.")
        self._end_with(EXPIRED, "The kit will let this code expire. The panel should say so.")
        self._deregister()

    def _register(self) -> None:
        evidence, set_up = self._evidence, self._evidence.set_up
        facts = {
            "url": evidence.url,
            "device_authorization_endpoint": evidence.url + DEVICE_PATH,
            "token_endpoint": evidence.url + TOKEN_PATH,
            "printer_uri": printer_uri(evidence),
            "client_id": set_up.client_id,
            "client_secret_file": str(set_up.secret_file or ""),
            "ca_file": str(set_up.authority or ""),
        }
        secret = f"in {set_up.secret_file}" if set_up.secret_file else "the one that you gave"
        trusted = f"in {set_up.authority}" if set_up.authority else "that of your certificate"
        words = (
            "In the guest's admin, add a home named Conformance kit, unless it is there from an "
            "earlier run. Restart the guest if it subscribes only when it starts.\n"
            f"  Issuer:                 {facts['url']}\n"
            f"  Device endpoint:        {facts['device_authorization_endpoint']}\n"
            f"  Token endpoint:         {facts['token_endpoint']}\n"
            f"  Printer URI:            {facts['printer_uri']}\n"
            f"  Client ID:              {set_up.client_id}\n"
            f"  Client secret:          {secret}\n"
            f"  Certificate authority:  {trusted}"
        )
        if self._operator(Step("register", words, facts, Reply.ENTER)) is False:
            raise Stopped("The kit could not be registered as a home.")
        evidence.wait_until(lambda: evidence.sent(Operation.GET_NOTIFICATIONS), self._timing.event)

    def _print_main_jobs(self, level: Level) -> None:
        evidence = self._evidence
        visit = Visit(jobs.main_jobs(evidence, level), is_slowed=True)
        self._start("main", visit)
        if visit.grant is None:
            failed = [each.error for each in evidence.handshakes if each.error]
            why = f" Its last TLS handshake failed: {failed[-1]}." if failed else ""
            raise Stopped(f"The guest got no device code.{why}")
        code = visit.grant.user_code
        evidence.answers["main", "code"] = self._ask(
            "code", f"Does the panel show {code}?", user_code=code
        )
        visit.is_decided = True
        self._await_jobs(visit, "Three documents should now print. It takes about 15 seconds.")
        if not visit.grant.token:
            raise Stopped("The guest did not collect its token.")
        for document in (document for job in visit.jobs for document in job.documents):
            if document.sent(Operation.FETCH_DOCUMENT):
                options = {name: (name, value) for name, value in document.sample.ticket.items()}
                self._look_at(document.sample, "main", options)

    def _print_on_lesser_printer(self) -> None:
        lacks, job = self._evidence.set_up.lesser_lacks, jobs.demanding_job(self._evidence)
        self._print("lesser", Visit([job], is_decided=True), "One document should now print.")
        if job.documents[0].sent(Operation.FETCH_DOCUMENT):
            outputs = {
                feature: (name, output)
                for feature, (name, _, output) in jobs.TRANSLATIONS.items()
                if feature in lacks
            }
            self._look_at(job.documents[0].sample, "lesser", outputs)

    def _print(self, name: str, visit: Visit, words: str) -> None:
        self._start(name, visit)
        if visit.grant:
            self._await_jobs(visit, words)

    def _pose_as_impostor(self) -> None:
        evidence, path = self._evidence, self._folder / "impostor.pem"
        issue(path, urlsplit(evidence.url).hostname or "")
        self._listener.pose_as(server_context(path, None))
        path.unlink()
        try:
            visit = evidence.visits["impostor"] = Visit()
            words = "The kit now has an untrusted certificate, so the panel should show no code."
            visit.started = self._operator(self._start_step("impostor", words, Reply.ENTER))
            seconds = self._timing.event if visit.started else self._timing.wait
            if evidence.wait_until(
                lambda: any(h.with_impostor for h in evidence.handshakes), seconds
            ):
                time.sleep(self._timing.pause)  # A request may yet follow the handshake.
        finally:
            self._listener.pose_as(None)

    def _end_with(self, error: str, words: str) -> None:
        """Ends a grant with an error, and then listens for polls that should not come."""
        self._start(error, visit := Visit(error=error, is_decided=True))
        if grant := visit.grant:
            self._operator(Step("wait", words))
            # A guest may rightly stop by its own clock, and never hear that its code expired.
            seconds = 3 * self._timing.interval if error == EXPIRED else self._timing.event
            self._evidence.wait_until(
                lambda: error in (p.oauth_error for p in grant.polls), seconds
            )
            time.sleep(2 * self._timing.interval)
            visit.is_waited_for = True

    def _deregister(self) -> None:
        evidence, subscriptions = self._evidence, self._evidence.subscriptions.values()
        evidence.wait_until(
            lambda: not subscriptions or evidence.polls_after_job(), self._timing.event
        )
        words = "That was the last visit. In the guest's admin, turn the home off or remove it."
        if self._operator(Step("deregister", words, {}, Reply.ENTER)) and subscriptions:
            evidence.wait_until(
                lambda: evidence.sent(Operation.CANCEL_SUBSCRIPTION), self._timing.event
            )

    def _start(self, name: str, visit: Visit) -> None:
        evidence = self._evidence
        with evidence.changed:
            evidence.expected = evidence.visits[name] = visit
        visit.started = self._operator(self._start_step(name))
        seconds = {True: self._timing.event, False: 0, None: self._timing.wait}[visit.started]
        evidence.wait_until(lambda: visit.grant, seconds)

    def _start_step(self, name: str, more: str = "", reply: Reply = Reply.NOTHING) -> Step:
        set_up = self._evidence.set_up
        printer, where = "main", "your printer"
        if name == "lesser":
            printer, where = (
                name,
                f"the printer with no {listed(sorted(set_up.lesser_lacks), 'or')}",
            )
        count = f"Visit {len(self._evidence.visits)} of {VISITS - (not set_up.lesser_lacks)}."
        words = f"{count} At {where}, choose guest printing and then Conformance kit. {more}"
        return Step("start", words.strip(), {"visit": name, "printer": printer}, reply)

    def _await_jobs(self, visit: Visit, words: str) -> None:
        self._operator(Step("wait", f"The kit has confirmed the code. {words}"))
        wait_until = self._evidence.wait_until
        if wait_until(lambda: all(job.is_over for job in visit.jobs), self._timing.wait):
            wait_until(lambda: all(map(_is_reported, visit.jobs)), 3 * self._timing.pause)
        visit.is_waited_for = True

    def _look_at(
        self, sample: Sample, printer: str, options: dict[str, tuple[str, object]]
    ) -> None:
        """Asks whether a document came out, and if it did, whether with each of the options."""
        answers, about = self._evidence.answers, {"mark": sample.mark, "printer": printer}
        question = f'Did every page of "{sample.title}", marked {sample.mark}, come out there?'
        answers[sample.mark, "printed"] = self._ask(
            "printed", question, pages=sample.pages, **about
        )
        for key, (name, value) in options.items() if answers[sample.mark, "printed"] else ():
            how = in_words(name, value) if value else f"with no {key}"
            question = f'Did "{sample.title}" come out {how}?'
            answers[sample.mark, key] = self._ask(
                "option", question, name=name, value=value, **about
            )

    def _ask(self, kind: str, question: str, **facts: object) -> bool | None:
        return self._operator(Step(kind, question, facts, Reply.YES_OR_NO))


def _is_reported(job: Job) -> bool:
    fetched = (each for each in job.documents if each.sent(Operation.FETCH_DOCUMENT))
    return job.state.is_final and all(each.state.is_final or each.refusals for each in fetched)
