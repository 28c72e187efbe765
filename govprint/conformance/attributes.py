"""Reads a peer's IPP attributes in any fair spelling. A value of the wrong kind reads as absent."""

from typing import Any

from govprint.ipp.codes import Finishing
from govprint.ipp.message import Attributes

Ticket = dict[str, Any]
"""Print options under IPP's names. Finishings are a list of "staple" and "punch"."""

A3, A4 = "iso_a3_297x420mm", "iso_a4_210x297mm"
_MEDIA_NAMES = {"iso-a3": A3, "iso-a3-white": A3, "iso-a4": A4, "iso-a4-white": A4}
_MEDIA_MILLIMETRES = {(297, 420): A3, (210, 297): A4}
# IPP has a value for each position of a staple or a punch, as well as the plain ones.
_FINISHINGS = {
    "staple": {4, *range(20, 24), *range(28, 36)},
    "punch": {5, *range(70, 90)},
}


def texts(attributes: Attributes, name: str) -> list[str]:
    return attributes.lenient(name, str)


def text(attributes: Attributes, *names: str) -> str:
    """Returns the first text under any of the names, or an empty string."""
    return next((found for name in names for found in texts(attributes, name)), "")


def number(attributes: Attributes, *names: str) -> int | None:
    """Returns the first integer under any of the names."""
    return next((found for name in names for found in attributes.lenient(name, int)), None)


def access_of(attributes: Attributes) -> Attributes:
    """Returns the members of document-access, or else the attributes themselves."""
    return next(iter(attributes.lenient("document-access", Attributes)), attributes)


def token_in(attributes: Attributes) -> str:
    """Returns access-oauth-token as it was spelt, with its values joined."""
    values = (value.data for value in access_of(attributes).get("access-oauth-token", ()))
    return "".join(
        data.decode(errors="replace") if isinstance(data, bytes) else str(data or "")
        for data in values
    )


def finishings_in(attributes: Attributes, name: str) -> list[str]:
    given = set(attributes.lenient(name, int))
    return [kind for kind, values in _FINISHINGS.items() if given & values]


def read_ticket(attributes: Attributes) -> Ticket:
    """Returns the options that are stated. An -actual attribute overrides the plain one."""
    said = Attributes(attributes)
    said.update({n.removesuffix("-actual"): v for n, v in attributes.items() if "-actual" in n})
    ticket = {
        "copies": number(said, "copies"),
        "sides": text(said, "sides") or None,
        "media": _media(said) or None,
        "number-up": number(said, "number-up"),
        "print-color-mode": text(said, "print-color-mode") or None,
        "finishings": finishings_in(said, "finishings") if "finishings" in said else None,
    }
    return {name: value for name, value in ticket.items() if value is not None}


def write_ticket(ticket: Ticket) -> dict[str, object]:
    """Returns a ticket as plain values for `Group.of`."""
    finishings = [Finishing.from_keyword(each) for each in ticket.get("finishings", ())]
    return {**ticket, "finishings": finishings}


def spell(value: object) -> str:
    """Returns a ticket's value as a report shows it."""
    return (", ".join(map(str, value)) or "none") if isinstance(value, list) else str(value)


def _media(attributes: Attributes) -> str:
    for collection in attributes.lenient("media-col", Attributes):
        for size in collection.lenient("media-size", Attributes):
            edges = (number(size, f"{axis}-dimension") or 0 for axis in "xy")
            short, long = sorted(round(edge / 100) for edge in edges)
            if known := _MEDIA_MILLIMETRES.get((short, long)):
                return known
        if name := text(collection, "media-size-name"):
            return name
    name = text(attributes, "media")
    return _MEDIA_NAMES.get(name, name)
