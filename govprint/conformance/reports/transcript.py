"""Writes out an exchange for a person to read, with its secrets hidden."""

from collections.abc import Iterator
from datetime import datetime

from govprint.conformance.exchanges import NOT_IPP, Body, Exchange, status_name
from govprint.conformance.redaction import HIDDEN, SECRET_NAMES, Secrets
from govprint.ipp.codes import Finishing, GroupTag, JobState, Operation, Tag
from govprint.ipp.message import Attributes
from govprint.ipp.values import Localized, Range, Value

MOST_LINES = 120
_HEADERS = ("authorization", "www-authenticate", "content-type", "transfer-encoding", "location")
_GROUPS = {tag.value: tag.name.lower().replace("_", " ") for tag in GroupTag}
_TAGS = {tag.value: tag.name.lower().replace("_", "-") for tag in Tag}


def describe(exchange: Exchange, secrets: Secrets) -> tuple[str, str]:
    """Returns the request and its answer."""
    sent = [f"{exchange.method} {exchange.url}", *_body(exchange.request, exchange.name)]
    answer = [f"No answer: {exchange.error}."]
    if exchange.status:
        status = status_name(exchange.response.code)
        answer = [f"HTTP {exchange.status}", *_body(exchange.answer, status)]
    return _joined(sent, secrets), _joined(answer, secrets)


def _joined(lines: list[str], secrets: Secrets) -> str:
    if len(lines) > MOST_LINES:
        lines[MOST_LINES:] = [f"({len(lines) - MOST_LINES} more lines)"]
    return "\n".join(secrets.line(line, 1000) for line in lines)


def _body(body: Body, ipp_name: str) -> Iterator[str]:
    for name in _HEADERS:
        if value := body.headers.get(name):
            if name == "authorization":
                scheme = value.partition(" ")[0]
                value = f"{scheme} {HIDDEN}" if scheme.lower() in ("basic", "bearer") else HIDDEN
            yield f"{name.title()}: {value}"
    message, document = body.ipp
    if message.code != NOT_IPP:
        yield f"IPP/{message.version[0]}.{message.version[1]} {ipp_name}"
        for group in message.groups:
            yield f"{_GROUPS.get(group.tag, 'unknown')} attributes"
            yield from (f"  {line}" for line in _attributes(group.attributes))
        if document:
            yield f"({len(document)} octets of document)"
    elif fields := body.json or body.form:
        for name, field in fields.items():
            yield f"  {name} = {HIDDEN if name in SECRET_NAMES else field}"
    elif b"\x00" in body.octets:
        # Damaged IPP may hold a token that could not be read, and so cannot be hidden.
        yield f"({len(body.octets)} octets that are neither IPP nor text)"
    elif body.octets:
        yield from body.octets[:4000].decode(errors="replace").splitlines()[:10]


def _attributes(attributes: Attributes) -> Iterator[str]:
    for name, values in attributes.items():
        shown = HIDDEN if name in SECRET_NAMES else ", ".join(_value(name, v) for v in values)
        yield f"{name} = {shown}"


def _value(name: str, value: Value) -> str:
    match value.data:
        case None:
            return f"({_TAGS.get(value.tag, 'out of band')})"
        case Attributes() as members:
            return f"{{{'; '.join(_attributes(members))}}}"
        case bool(flag):
            return str(flag).lower()
        case int(code) if value.tag == Tag.ENUM:
            return _enum(name, code)
        case bytes(octets):
            return octets.decode(errors="replace")
        case Range(lower, upper):
            return f"{lower}-{upper}"
        case Localized(_, words):
            return words
        case datetime() as moment:
            return moment.isoformat(timespec="seconds")
    return str(value.data)


def _enum(name: str, code: int) -> str:
    if name.endswith("status-code"):
        return status_name(code)
    if name == "operations-supported" and (operation := Operation.find(code)):
        return operation.label
    if name.endswith(("job-state", "document-state")) and (state := JobState.find(code)):
        return state.keyword
    if name.startswith("finishings") and (finishing := Finishing.find(code)):
        return finishing.keyword
    return str(code)
