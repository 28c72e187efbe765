"""Asks a home's Infrastructure Printer about itself, and remembers what bears on our requests."""

from contextlib import suppress

from django.utils import timezone

from govprint.documents.fitting import Capabilities
from govprint.guest import failures
from govprint.guest.connection import infrastructure_printer
from govprint.guest.conversation import Conversation, Form, Request
from govprint.guest.dialect import recall, remember, version_of
from govprint.guest.manners import Access
from govprint.http.client import CONNECT_SECONDS
from govprint.ipp.codes import GroupTag, Operation
from govprint.ipp.errors import BadRequest, IppError, TransportError
from govprint.ipp.message import Attributes
from govprint.ipp.text import MAX_TEXT_OCTETS, clean_text
from govprint.partners.models import Home
from govprint.printers.ticket_attributes import read_options

# The options whose defaults are in table 9 of the paper.
_DEFAULTED = ("copies", "sides", "finishings", "media")
_WANTED = [
    *("operations-supported", "ipp-versions-supported", "document-format-supported"),
    *("uri-authentication-supported", "oauth-authorization-server-uri"),
    *("oauth-authorization-scope", "ipp-features-supported"),
    *(f"{name}-default" for name in _DEFAULTED),
]


def introduce(conversation: Conversation) -> Attributes:
    """Returns the printer's attributes, having found an IPP version in which it gives them.

    A home that speaks only IPP/1.1 may refuse a later version with any status, or by hanging up.
    """
    home, client = conversation.home, conversation.client
    forms = [Form(attributes={"requested-attributes": _WANTED})]
    request = Request(Operation.GET_PRINTER_ATTRIBUTES, {}, forms, is_optional=True)
    before, errors = client.version, []
    for version in ((2, 0), (1, 1)):
        client.version = version
        try:
            said = conversation.ask(request).group(GroupTag.PRINTER)
        except (IppError, TransportError) as error:
            errors.append(error)
            if isinstance(failures.root_cause(error), TimeoutError):
                break
        else:
            _note(home, said, client.version)
            client.version = version_of(home)
            return said
    client.version = before
    raise errors[0]


def introduce_if_due(conversation: Conversation) -> None:
    """Asks once a day. A home that does not answer is left to show that in the next request."""
    known = recall(conversation.home, "printer") or {}
    if known.get("asked_on") != timezone.localdate().isoformat():
        with suppress(IppError, TransportError):
            introduce(conversation)


def advertised_scope(home: Home) -> str:
    """Returns the OAuth scope that a home's printer says it needs (PWG 5100.23), if any."""
    if recall(home, "printer") is None:
        with infrastructure_printer(home, seconds=CONNECT_SECONDS) as client:
            introduce_if_due(Conversation(home, client, Access(home.client_id)))
    return str((recall(home, "printer") or {}).get("scope", ""))


def _note(home: Home, said: Attributes, spoken: tuple[int, int]) -> None:
    def text(name: str) -> str:
        return clean_text(" ".join(said.lenient(name, str)), MAX_TEXT_OCTETS)

    versions = said.lenient("ipp-versions-supported", str)
    has_two = not versions or any(each.startswith("2") for each in versions)
    remember(home, "version", [2, 0] if has_two and spoken == (2, 0) else [1, 1])
    # Table 9 of the paper lets a home list far fewer operations than it has. Such a list is no use.
    operations = set(said.lenient("operations-supported", int))
    facts = {
        "asked_on": timezone.localdate().isoformat(),
        "operations": sorted(operations) if Operation.FETCH_JOB in operations else [],
        "authorization_server": text("oauth-authorization-server-uri"),
        "scope": text("oauth-authorization-scope"),
        "defaults": _defaults_in(said),
    }
    remember(home, "printer", facts)


def _defaults_in(said: Attributes) -> dict[str, object]:
    """Returns the ticket's fields for a job that leaves them out (RFC 8011 section 5.2)."""
    defaults: dict[str, object] = {}
    for name in _DEFAULTED:
        with suppress(BadRequest):
            option = Attributes({name: said.get(f"{name}-default", [])})
            defaults |= read_options(option, Capabilities())[0]
    return defaults
