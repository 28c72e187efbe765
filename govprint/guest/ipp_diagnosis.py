"""The IPP half of `diagnosis.py`: it sends every operation that needs no visitor.

What a home lists in operations-supported proves little, so each operation is really sent. Those on
a job name one that cannot exist. "Not found" then shows that the home has the operation and accepts
our credentials. The subscription and the device that the test makes are removed again.
"""

import secrets
from collections import defaultdict
from collections.abc import Mapping
from http import HTTPStatus

from govprint.guest import failures
from govprint.guest.connection import infrastructure_printer
from govprint.guest.conversation import Conversation, Form, Request
from govprint.guest.dialect import may_support, recall
from govprint.guest.failures import DENIALS
from govprint.guest.findings import Findings
from govprint.guest.introduction import introduce
from govprint.guest.manners import OWN_IDENTITY, Access, Manner
from govprint.guest.output_device import description_of, readable_formats
from govprint.guest.renewal import renewal_forms
from govprint.http.client import CONNECT_SECONDS
from govprint.ipp.codes import MAX_INTEGER, GroupTag, JobState, Operation, Status
from govprint.ipp.errors import CredentialsRefused, IppError, NotAnswered, TransportError
from govprint.ipp.message import Attributes, Group, Message
from govprint.partners.models import Home
from govprint.printers.models import Printer

# The operations that a home must support for us to print its people's jobs.
NEEDED = (
    *(Operation.GET_JOBS, Operation.FETCH_JOB, Operation.ACKNOWLEDGE_JOB),
    *(Operation.FETCH_DOCUMENT, Operation.UPDATE_JOB_STATUS),
)
_OF_EVENTS = (Operation.CREATE_PRINTER_SUBSCRIPTIONS, Operation.GET_NOTIFICATIONS)
_LEASE_SECONDS = 60
_NO_JOB = {"job-id": MAX_INTEGER}
_NO_DOCUMENT = {**_NO_JOB, "document-number": 1}
_QUERIES = {
    Operation.GET_JOB_ATTRIBUTES: _NO_JOB,
    Operation.GET_DOCUMENTS: _NO_JOB,
    Operation.GET_DOCUMENT_ATTRIBUTES: _NO_DOCUMENT,
}
# A home may lack these. But if it says that they have failed for now, a visit waits for them.
_WAITED_FOR = (*_QUERIES, Operation.ACKNOWLEDGE_DOCUMENT, Operation.UPDATE_DOCUMENT_STATUS)


class _Probe:
    """Sends single requests, and keeps how each was refused."""

    def __init__(self, conversation: Conversation) -> None:
        self._conversation = conversation
        self.outcomes: dict[Operation, IppError | None] = {}

    def __call__(
        self,
        operation: Operation,
        about: Mapping[str, object],
        *groups: Group,
        manner: Manner = OWN_IDENTITY,
    ) -> Message | None:
        self.outcomes[operation] = None
        try:
            return self._send(Request(operation, about), manner, Form(groups=groups))
        except IppError as error:
            self.outcomes[operation] = error
            return None

    def _send(self, request: Request, manner: Manner, form: Form) -> Message:
        """Tries twice, as a visit would. A home may close a connection just as we use it again."""
        try:
            return self._conversation.send(request, manner, form)
        except NotAnswered as error:
            if isinstance(failures.root_cause(error), TimeoutError):
                raise
        return self._conversation.send(request, manner, form)


def examine_printer(home: Home, printer: Printer, found: Findings) -> None:
    made_up = Access(home.client_id, secrets.token_urlsafe(), defaultdict(lambda: home.url))
    try:
        with infrastructure_printer(home, seconds=2 * CONNECT_SECONDS) as client:
            said = _describe(Conversation(home, client, Access(home.client_id)), found)
            probe = _Probe(Conversation(home, client, made_up, printer))
            probe(Operation.UPDATE_OUTPUT_DEVICE_ATTRIBUTES, {}, description_of(printer))
            _try_jobs(home, probe, found)
            _try_events(probe, found)
            outcomes = dict(probe.outcomes)
            if outcomes[Operation.UPDATE_OUTPUT_DEVICE_ATTRIBUTES] is None:
                probe(Operation.DEREGISTER_OUTPUT_DEVICE, {})
    except (IppError, TransportError) as error:
        found.problems.append(
            f"IPP: its Infrastructure Printer cannot be used: {failures.in_words(error)}. "
            "Check its URI."
        )
        return
    _judge_operations(outcomes, found)
    _judge_credentials(outcomes, said, found)
    _judge_description(home, said, found)


def _describe(conversation: Conversation, found: Findings) -> Attributes:
    try:
        said = introduce(conversation)
    except IppError as error:
        if error.status not in DENIALS:
            raise
        return Attributes()
    major, minor = conversation.client.version
    found.proved.append(f"Its Infrastructure Printer answers in IPP/{major}.{minor}.")
    formats = {name.lower() for name in said.lenient("document-format-supported", str)}
    if formats and not formats & set(readable_formats()):
        found.problems.append(
            f"Formats: it holds only {', '.join(sorted(formats))}, which we cannot read. "
            "Ask its administrator to turn on PDF."
        )
    return said


def _try_jobs(home: Home, probe: _Probe, found: Findings) -> None:
    listed = probe(Operation.GET_JOBS, {"which-jobs": "fetchable"}, manner=Manner())
    if listed and listed.every(GroupTag.JOB):
        found.doubts.append(
            "Privacy: it listed jobs for a token that we made up, so it may offer a visitor "
            "somebody else's. Tell its supplier."
        )
    probe(Operation.FETCH_JOB, _NO_JOB)
    for query, about in _QUERIES.items():
        if may_support(home, query):
            probe(query, about)
    probe(Operation.ACKNOWLEDGE_JOB, _NO_JOB)
    probe(Operation.FETCH_DOCUMENT, _NO_DOCUMENT, manner=Manner())
    probe(Operation.ACKNOWLEDGE_DOCUMENT, _NO_DOCUMENT)
    of_document = Group.of(GroupTag.DOCUMENT, {"output-device-document-state": JobState.PROCESSING})
    probe(Operation.UPDATE_DOCUMENT_STATUS, _NO_DOCUMENT, of_document)
    of_job = Group.of(GroupTag.JOB, {"output-device-job-state": JobState.PROCESSING})
    probe(Operation.UPDATE_JOB_STATUS, _NO_JOB, of_job)


def _try_events(probe: _Probe, found: Findings) -> None:
    template = {
        "notify-pull-method": "ippget",
        "notify-events": "job-fetchable",
        "notify-lease-duration": _LEASE_SECONDS,
    }
    made = probe(
        Operation.CREATE_PRINTER_SUBSCRIPTIONS, {}, Group.of(GroupTag.SUBSCRIPTION, template)
    )
    ids = made.group(GroupTag.SUBSCRIPTION).lenient("notify-subscription-id", int) if made else []
    answers = []
    for each in ids[:1]:
        about = {"notify-subscription-id": each}
        renewals = (
            probe(Operation.RENEW_SUBSCRIPTION, {**about, **form.attributes}, *form.groups)
            for form in renewal_forms(_LEASE_SECONDS)
        )
        answers = [
            probe(
                Operation.GET_NOTIFICATIONS, {"notify-subscription-ids": each, "notify-wait": False}
            ),
            next(filter(None, renewals), None),
            probe(Operation.CANCEL_SUBSCRIPTION, about),
        ]
    if answers and all(answers):
        found.proved.append("We subscribed to its events, read them, renewed and cancelled.")
    elif answers and answers[0]:  # A subscription that cannot be renewed is simply made again.
        found.proved.append("We subscribed to its events, and read them.")
    else:
        refusals = (
            f" (at {operation.label}: {failures.in_words(error)})"
            for operation, error in probe.outcomes.items()
            if error and operation in _OF_EVENTS
        )
        found.unproved.append(
            f"That we can follow its events{next(refusals, '')}. Printing works without them, but "
            "starts a few seconds later, and may not stop when a visitor cancels."
        )


def _judge_operations(outcomes: dict[Operation, IppError | None], found: Findings) -> None:
    refused = {operation: error for operation, error in outcomes.items() if error}
    missing = [
        each for each, error in refused.items() if error.status == Status.OPERATION_NOT_SUPPORTED
    ]
    if names := ", ".join(each.label for each in missing if each in NEEDED):
        found.problems.append(
            f"Missing operation: it does not support {names}. "
            "Check that the URI is that of its Infrastructure Printer."
        )
    found.problems += [
        f"IPP: it failed at {each.label}: {failures.in_words(error)}. Tell its administrator."
        for each, error in refused.items()
        if (each in NEEDED and each not in missing and error.status >= Status.INTERNAL_ERROR)
        or (each in _WAITED_FOR and failures.may_pass(error))
    ]
    answered = [
        each.label
        for each in NEEDED
        if (error := refused.get(each)) is None
        or not (isinstance(error, CredentialsRefused) or error.status >= Status.INTERNAL_ERROR)
    ]
    if answered:
        found.proved.append(f"It has the operations {', '.join(answered)}.")


def _judge_description(home: Home, said: Attributes, found: Findings) -> None:
    """Doubts a printer that says, by table 9 of the paper, that it is not the one we want."""
    features = said.lenient("ipp-features-supported", str)
    can_fetch = Operation.FETCH_JOB in said.lenient("operations-supported", int)
    if features and "infrastructure-printer" not in features and not can_fetch:
        found.doubts.append(
            "IPP: its printer does not call itself an Infrastructure Printer. "
            "Check that the URI is not that of an ordinary queue."
        )
    named = (recall(home, "printer") or {}).get("authorization_server", "")
    ours = filter(None, (home.url, home.device_authorization_endpoint, home.token_endpoint))
    if named and not any(_is_same_server(named, url) for url in ours):
        found.doubts.append(
            f"OAuth: its printer takes tokens from {named}, and we ask {home.url}. "
            "If a test print fails, enter the first as its URL."
        )


def _is_same_server(one: str, other: str) -> bool:
    """Says whether one address is at or under the other, as an endpoint is under its issuer."""
    one, other = (f"{url.lower().rstrip('/')}/".replace(":443/", "/") for url in (one, other))
    return one.startswith(other) or other.startswith(one)


def _judge_credentials(
    outcomes: dict[Operation, IppError | None], said: Attributes, found: Findings
) -> None:
    """Decides whether our credentials are accepted, refused, or not what it goes by."""
    errors = [
        error
        for operation, error in outcomes.items()
        # Those two carried the made-up token, and so may have been refused for that.
        if operation not in (Operation.GET_JOBS, Operation.FETCH_DOCUMENT)
        and operation not in _QUERIES  # A home may answer these to anybody.
        and not (error and error.status >= Status.INTERNAL_ERROR)
    ]
    denials = [error for error in errors if error and error.status in DENIALS]
    if len(denials) < len(errors):
        found.proved.append("Its Infrastructure Printer does not turn our credentials away.")
    if not denials or len(denials) < len(errors):
        return
    challenges = " ".join(e.challenge for e in denials if isinstance(e, CredentialsRefused)).lower()
    ways = said.lenient("uri-authentication-supported", str)
    takes_tokens = "bearer" in challenges or (not challenges and "oauth" in ways)
    answer = failures.in_words(denials[0])
    advice = "Ask its administrator to register our client ID there too."
    if takes_tokens and "basic" not in challenges:
        found.unproved.append(
            "That its Infrastructure Printer knows us. It asks for a visitor's token every time."
        )
    elif all(_asks_who_we_are(error) for error in denials):
        found.problems.append(f"Credentials: its Infrastructure Printer says {answer}. {advice}")
    else:
        found.doubts.append(
            f"Credentials: its Infrastructure Printer says {answer}. It may want a visitor's token "
            "on every request. If a test print fails too, ask whether it knows our client ID."
        )


def _asks_who_we_are(error: IppError) -> bool:
    if isinstance(error, CredentialsRefused):
        return error.http_status == HTTPStatus.UNAUTHORIZED
    return error.status == Status.NOT_AUTHENTICATED
