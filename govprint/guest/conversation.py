"""Sends a visit's requests to a home's Infrastructure Printer, in whatever way that home needs.

Each request is first sent as it last succeeded. If the home refuses it, the other manners of
carrying the token are tried (`manners.py`), each with the other forms of the request that the
caller offers. Whatever works is remembered for that operation (`dialect.py`). A refusal also makes
us register our printer, once, since some homes know no device until then. Every operation that is
sent here is safe to repeat.

Some homes do not refuse a token that they cannot find, and simply have nothing to give. That looks
the same as a job that is not ready yet, so the other ways are then tried only if `is_thorough`.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from http import HTTPStatus
from typing import NamedTuple

from django.utils import timezone

from govprint.guest import failures
from govprint.guest.dialect import may_support, recall, remember
from govprint.guest.failures import ABSENCES, DENIALS
from govprint.guest.manners import BEARER, EVERY_MANNER, OWN_IDENTITY, Access, Manner
from govprint.guest.output_device import description_of
from govprint.ipp.client import Client
from govprint.ipp.codes import Operation, Status
from govprint.ipp.errors import IppError, TransportError, TurnedAway
from govprint.ipp.message import Group, Message
from govprint.partners.models import Home
from govprint.printers.models import Printer

# Without the token, a careless home would answer these with other people's jobs.
_NEED_THE_TOKEN = (Operation.GET_JOBS, Operation.FETCH_DOCUMENT)
# These do not need it by the paper, so our own identity is tried first.
_NEED_NO_TOKEN = (
    Operation.GET_PRINTER_ATTRIBUTES,
    Operation.UPDATE_OUTPUT_DEVICE_ATTRIBUTES,
    Operation.UPDATE_DOCUMENT_STATUS,
    Operation.UPDATE_JOB_STATUS,
)
# A lesser form of these always succeeds but tells the home less, so it is kept for only a day.
_REPORTS = (Operation.UPDATE_DOCUMENT_STATUS, Operation.UPDATE_JOB_STATUS)
_ONLY_EVER_OPTIONAL = (
    *(Operation.GET_PRINTER_ATTRIBUTES, Operation.UPDATE_OUTPUT_DEVICE_ATTRIBUTES),
    *(Operation.GET_JOB_ATTRIBUTES, Operation.GET_DOCUMENTS, Operation.GET_DOCUMENT_ATTRIBUTES),
)


class Form(NamedTuple):
    """One way to word a request: its own operation attributes, and any other groups."""

    name: str = "usual"
    attributes: Mapping[str, object] = {}
    groups: Sequence[Group] = ()


class Request(NamedTuple):
    operation: Operation
    about: Mapping[str, object] = {}
    """The attributes that name the job or the document."""
    forms: Sequence[Form] = (Form(),)
    is_optional: bool = False
    """Whether we can do without an answer. Only the likeliest manners are then tried."""
    is_useful: Callable[[Message], bool] = bool
    """Says whether a successful answer has what was asked for, and so proves its manner."""
    receive: Callable[[Message, Iterator[bytes]], None] | None = None
    """Takes the answer and the document that follows it."""


class Conversation:
    """The requests that we send over one connection, for one of our printers or for none."""

    def __init__(
        self, home: Home, client: Client, access: Access, printer: Printer | None = None
    ) -> None:
        self.home, self.client, self.access = home, client, access
        self.is_thorough = False
        self.is_token_live = True
        self.last_failure = ""
        """The last request that failed, with the home's answer, for an administrator."""
        self._printer = printer
        self._has_registered = printer is None

    def ask(self, request: Request) -> Message:
        """Returns the home's answer. If every way is refused, it raises the most telling error."""
        try:
            return self._search(request)
        except (IppError, TransportError) as error:
            self._note_failure(request, error)
            raise

    def ask_if_supported(self, request: Request) -> Message | None:
        """Sends a request that we can do without. Returns None if the home cannot answer it."""
        if not may_support(self.home, request.operation):
            return None
        try:
            return self.ask(request._replace(is_optional=True))
        except (IppError, TransportError) as error:
            if failures.may_pass(error):
                raise
            return None

    def send(self, request: Request, manner: Manner, form: Form) -> Message:
        """Sends a request in exactly one way, and learns nothing from the answer."""
        attributes = {
            **request.about,
            "output-device-uuid": self._printer and self._printer.uuid.urn,
            **self.access.attributes(manner),
            **form.attributes,
        }
        self.client.authorization = self.access.authorization(manner)
        try:
            with self.client.stream(request.operation, attributes, *form.groups) as (answer, data):
                if request.receive:
                    request.receive(answer, data)
                next(data, None)  # Reaching the end of the body lets the connection be used again.
                return answer
        except TurnedAway as error:
            if error.http_status == HTTPStatus.BAD_REQUEST:
                raise IppError(Status.BAD_REQUEST, "It answered HTTP 400.") from error
            raise
        finally:
            self.client.authorization = ""

    def register(self) -> bool:
        """Describes our printer to the home, once. Says whether the home has just taken that."""
        if self._has_registered or self._printer is None:
            return False
        self._has_registered = True
        form = Form(groups=[description_of(self._printer)])
        request = Request(Operation.UPDATE_OUTPUT_DEVICE_ATTRIBUTES, {}, [form], is_optional=True)
        with suppress(IppError, TurnedAway):
            self.ask(request)
            return True
        return False

    def is_proven(self, operation: Operation) -> bool:
        return bool((recall(self.home, operation.label) or {}).get("is_proven"))

    def _search(self, request: Request) -> Message:
        refusals: list[IppError] = []
        fruitless: Message | None = None
        denied: set[Manner] = set()
        for manner, form in self._ways(request):
            if manner in denied:
                continue
            try:
                answer = self._attempt(request, manner, form)
            except IppError as error:
                if not self._means_no_jobs(request, error):
                    refusals.append(error)
                    if not self._another_way_may_work(request, error):
                        break
                    denied |= {manner} if error.status in DENIALS else set()
                    continue
                self._note_failure(request, error)
                answer = Message(Status.OK)
            is_useful = request.is_useful(answer)
            if is_useful or not (fruitless or self.is_proven(request.operation)):
                self._learn(request, manner, form, is_proven=is_useful)
            if is_useful or not self.is_thorough:
                return answer
            fruitless = fruitless or answer
        if fruitless:
            return fruitless
        raise min(refusals, key=_how_little_it_tells)

    def _note_failure(self, request: Request, error: IppError | TransportError) -> None:
        if not request.is_optional:
            said = self.access.hidden_in(failures.in_words(error))
            self.last_failure = f"{request.operation.label}: {said}"

    def _means_no_jobs(self, request: Request, error: IppError) -> bool:
        """Says whether "not found" stands for an empty list, since the printer itself is there."""
        is_there = (recall(self.home, "printer") or {}).get("asked_on") == _today()
        is_listing = request.operation == Operation.GET_JOBS
        return is_there and is_listing and error.status == Status.NOT_FOUND

    def _learn(self, request: Request, manner: Manner, form: Form, *, is_proven: bool) -> None:
        """Remembers a way that worked, unless it was only a side question in the same operation."""
        if request.is_optional and request.operation not in _ONLY_EVER_OPTIONAL:
            return
        way = {"manner": list(manner), "form": form.name, "is_proven": is_proven}
        if request.operation in _REPORTS:
            way["form_on"] = _today()
        remember(self.home, request.operation.label, way)

    def _another_way_may_work(self, request: Request, error: IppError) -> bool:
        if failures.may_pass(error):
            raise error
        is_proven = self.is_proven(request.operation)
        # A side question is left at that. The main request shows if the home has changed its ways.
        if request.is_optional and request.operation not in _ONLY_EVER_OPTIONAL and is_proven:
            return False
        if error.status == Status.NOT_FETCHABLE:
            return self.is_thorough
        if error.status in ABSENCES:
            # The requests that need the token are repeated each second while we wait.
            is_rare = error.status == Status.NOT_FOUND and request.operation not in _NEED_THE_TOKEN
            return not is_proven or self.is_thorough or is_rare
        return Status.BAD_REQUEST <= error.status < Status.COMPRESSION_ERROR

    def _ways(self, request: Request) -> Iterator[tuple[Manner, Form]]:
        """Yields each different request that is worth sending, with the likeliest first."""
        known = recall(self.home, request.operation.label) or {}
        is_stale = known.get("form_on") not in (None, _today())
        forms = sorted(request.forms, key=lambda form: is_stale or form.name != known.get("form"))
        seen = []
        for manner in self._manners(request):
            words = self.access.attributes(manner), manner.is_bearer
            if words not in seen:
                seen.append(words)
                yield from ((manner, form) for form in forms)

    def _manners(self, request: Request) -> list[Manner]:
        own, listing = (self._recalled(each) for each in (request.operation, Operation.GET_JOBS))
        if request.operation in _NEED_NO_TOKEN:
            manners = [*own, OWN_IDENTITY, *listing, BEARER]
        else:
            manners = [*own, *listing, Manner(), BEARER, OWN_IDENTITY]
        if self.is_token_live and not request.is_optional:
            manners += EVERY_MANNER
        if request.operation in _NEED_THE_TOKEN:
            manners = [manner for manner in manners if manner.has_token]
        return [manner for manner in manners if self.access.token or not manner.has_token]

    def _recalled(self, operation: Operation) -> list[Manner]:
        known = recall(self.home, operation.label)
        return [Manner(*known["manner"])] if known else []

    def _attempt(self, request: Request, manner: Manner, form: Form) -> Message:
        """Sends a request, and again if the home wants another version or has lost our printer."""
        try:
            return self.send(request, manner, form)
        except IppError as error:
            if error.status == Status.VERSION_NOT_SUPPORTED:
                self.client.version = (1, 1) if self.client.version == (2, 0) else (2, 0)
                remember(self.home, "version", list(self.client.version))
                return self.send(request, manner, form)
            is_unexplained = error.status in (*ABSENCES, *DENIALS, Status.BAD_REQUEST)
            if request.is_optional or not (is_unexplained and self.register()):
                raise
        answer = self.send(request, manner, form)
        remember(self.home, "registers", True)
        return answer


def _today() -> str:
    return timezone.localdate().isoformat()


def _how_little_it_tells(error: IppError) -> int:
    """Ranks refusals. One that speaks of the job shows that the home accepted who was asking."""
    order = (Status.NOT_FETCHABLE, Status.JOB_CANCELED, *ABSENCES)
    return order.index(error.status) if error.status in order else len(order)
