"""Speaks IPP to a home's Infrastructure Printer, in whichever fair spelling it takes.

The paper does not say exactly how a token travels or how jobs are listed. The kit tries each
`Spelling`, starting with the most literal, until one lists a job. It keeps to that one afterwards,
so that a request which should be refused differs from a good one only in its token.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import count, product

from govprint.conformance.attributes import text
from govprint.conformance.exchanges import IPP, Body, Exchange
from govprint.conformance.home.connection import Connection, Tls
from govprint.conformance.home.evidence import Evidence, fetchable_in
from govprint.conformance.timing import Timing
from govprint.conformance.tokens import base64, basic
from govprint.ipp.client import http_url
from govprint.ipp.codes import GroupTag, Operation, Status, Tag
from govprint.ipp.encoder import encode
from govprint.ipp.message import Attributes, Group, Message, operation_group
from govprint.ipp.text import MAX_TEXT_OCTETS
from govprint.ipp.values import Value

LOOSE, ENCLOSED, BEARER = "in operation attributes", "inside document-access", "as a bearer token"
_FILTERS = {"job-state-reasons": "job-fetchable", "which-jobs": "fetchable"}
_LISTED = ["job-id", "job-name", "job-state", "job-state-reasons", "job-originating-user-name"]
_MOST_OCTETS = 8000
_NOT_YET = (Status.NOT_FETCHABLE, Status.BUSY, Status.TEMPORARY_ERROR)


@dataclass(frozen=True)
class Spelling:
    user: str
    issuer: str
    carrier: str = LOOSE
    is_base64: bool = False
    filter: str = "job-state-reasons"
    is_text: bool = False
    is_whole: bool = False
    """Whether a token that is too long for one value is sent as one all the same."""

    def access(self, token: str) -> dict[str, object]:
        """Returns the operation attributes that carry a token. A long one needs several values."""
        spelt = base64(token) if self.is_base64 else token
        size = _MOST_OCTETS if self.is_whole else MAX_TEXT_OCTETS
        parts = [spelt[at : at + size] for at in range(0, len(spelt), size)]
        members: dict[str, object] = {
            "access-oauth-token": [
                Value(Tag.TEXT, part) if self.is_text else part.encode() for part in parts
            ],
            "access-oauth-uri": self.issuer,
        }
        if self.carrier == ENCLOSED:
            return {"document-access": Value(Tag.COLLECTION, Attributes.of(members))}
        return members if self.carrier == LOOSE else {}


class Printer:
    def __init__(self, connection: Connection, evidence: Evidence, timing: Timing) -> None:
        self._connection, self._evidence, self._timing = connection, evidence, timing
        self._target = target = evidence.target
        self.version = (1, 1)
        self.spelling = Spelling(target.user, target.url)
        self._identity = target.client_secret and basic(target.client_id, target.client_secret)
        self._request_ids = count(1)
        self._candidates: list[Spelling] = []

    def send(
        self,
        operation: Operation,
        attributes: Mapping[str, object],
        *groups: Group,
        token: str = "",
        identity: str | None = None,
        tls: Tls = Tls.USUAL,
        uri: str = "",
        document: bytes = b"",
        chunked: bool = False,
    ) -> Exchange:
        """Sends one request. `identity` is an Authorization header in place of the kit's own."""
        uri = uri or self._target.printer_uri
        # RFC 8011 section 4.1.5 puts the target straight after the charset and the language.
        first = {
            "printer-uri": uri,
            "job-id": attributes.get("job-id"),
            "requesting-user-name": self.spelling.user,
            **attributes,
            **(self.spelling.access(token) if token else {}),
        }
        parts = [operation_group(first), *groups]
        message = Message(operation, next(self._request_ids), self.version, parts)
        headers = {"content-type": IPP}
        if token and self.spelling.carrier == BEARER:
            identity = f"Bearer {token}"
        if authorization := self._identity if identity is None else identity:
            headers["authorization"] = authorization
        request = Body(headers, encode(message) + document)
        return self._connection.send(http_url(uri), request, tls, chunked=chunked)

    def about(self, job_id: int, document_number: int | None = None) -> dict[str, object]:
        device = self._evidence.device_uuid
        return {"job-id": job_id, "document-number": document_number, "output-device-uuid": device}

    def send_as_partner(
        self, operation: Operation, attributes: Mapping[str, object], *groups: Group, token: str
    ) -> Exchange:
        """Sends a request with no token, as table 5 shows it, and again with one if need be."""
        literal = self.send(operation, attributes, *groups)
        if literal.ok or not literal.status or literal.response.code in _NOT_YET:
            return literal
        again = self.send(operation, attributes, *groups, token=token)
        if again.ok and not operation.name.startswith("GET"):
            self._evidence.readings.append(
                f"It wants the token on {operation.label}, where table 5 shows none."
            )
        return again

    def is_early(
        self, exchange: Exchange, give_up_at: float, began: float, doubtful: tuple[Status, ...]
    ) -> bool:
        """Says whether a request is worth sending again, and if so pauses first.

        A `doubtful` status may mean "not yet" or "never", so it is not waited on for as long.
        """
        code = exchange.response.code
        if code in doubtful:
            give_up_at = min(give_up_at, began + self._timing.event)
        if code not in (*_NOT_YET, *doubtful) or time.monotonic() > give_up_at:
            return False
        time.sleep(self._timing.pause)
        return True

    def list_jobs(self, token: str, identity: str | None = None, tls: Tls = Tls.USUAL) -> Exchange:
        asking = {
            "output-device-uuid": self._evidence.device_uuid,
            self.spelling.filter: _FILTERS[self.spelling.filter],
            "requested-attributes": _LISTED,
        }
        return self.send(Operation.GET_JOBS, asking, token=token, identity=identity, tls=tls)

    def await_job(self, token: str, known: set[int], give_up_at: float) -> Exchange:
        """Lists jobs until there is a new one or the time is up. Returns the last listing."""
        while True:
            listing = self.list_jobs(token)
            if (
                not listing.ok
                or set(fetchable_in(listing)) - known
                or time.monotonic() > give_up_at
            ):
                return listing
            time.sleep(self._timing.pause)

    def learn_spelling(self, token: str, token_endpoint: str, give_up_at: float) -> Exchange:
        """Tries every spelling until one lists a job. Returns that listing, or the best failure.

        An empty list may mean that the job is late or that the token was not understood, so each
        spelling that was not refused is tried again.
        """
        candidates = self._candidates = self._spellings(token, token_endpoint)
        answers: dict[Spelling, Exchange] = {}

        def lists_a_job(spelling: Spelling) -> bool:
            self.spelling = spelling
            listing = answers[spelling] = self.list_jobs(token)
            ignored = spelling.filter in listing.response.group(GroupTag.UNSUPPORTED)
            return bool(fetchable_in(listing)) and not ignored

        while candidates:
            for index, each in enumerate(candidates):
                if lists_a_job(each):
                    # The job may have only just come, so the more literal spellings go again.
                    earlier = (way for way in candidates[:index] if answers[way].ok)
                    self.spelling = next(filter(lists_a_job, earlier), each)
                    return answers[self.spelling]
            candidates = [each for each in candidates if answers[each].ok]
            if time.monotonic() > give_up_at:
                break
            time.sleep(self._timing.pause * (3 if len(candidates) > 4 else 1))
        self.spelling = (candidates or list(answers))[0]
        return answers[self.spelling]

    def learn_again(self, ask: Callable[[], Exchange]) -> Exchange | None:
        """Tries the other spellings on a request, for a home whose listing ignored the token."""
        known = self.spelling
        for each in self._candidates:
            self.spelling = each
            is_alike = (each.user, each.filter) == (known.user, known.filter)
            if is_alike and each != known and (answer := ask()).ok:
                return answer
        self.spelling = known
        return None

    def note_spelling(self) -> None:
        way, readings = self.spelling, self._evidence.readings
        if not any(each.document for each in self._evidence.without_token("fetch")):
            how = ", in Base64" * way.is_base64 + ", as text" * way.is_text
            readings.append(f"It takes the token {way.carrier}{how}.")
            if way.is_whole:
                readings.append(f"It wants a token of over {MAX_TEXT_OCTETS} octets in one value.")
            if way.issuer != self._target.url:
                readings.append(f"It wants {way.issuer} as access-oauth-uri.")
        readings.append(f"It lists the job when asked for {way.filter}={_FILTERS[way.filter]}.")

    def _spellings(self, token: str, token_endpoint: str) -> list[Spelling]:
        """Returns every spelling. Those that bend the PWG's syntax for the token come last."""
        target, found = self._target, []
        advertised = text(self._evidence.seen["printer"].said, "oauth-authorization-server-uri")
        issuers = [target.url, token_endpoint, *filter(None, [advertised])]
        for user, name in product((target.user, target.client_id), _FILTERS):
            start = Spelling(user, target.url, filter=name)
            found += [start, replace(start, carrier=BEARER)]
            ways = product(issuers, (LOOSE, ENCLOSED), (False, True))
            found += [Spelling(user, *way, filter=name) for way in ways]
        usual = [each for each in found if each.carrier != BEARER and each.user == target.user]
        found += [replace(each, is_text=True) for each in usual]
        if len(base64(token)) > MAX_TEXT_OCTETS:
            found += [replace(each, is_whole=True) for each in usual]
        return list(dict.fromkeys(found))
