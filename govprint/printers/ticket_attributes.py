"""Translates between a Ticket and IPP's Job Template attributes."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from django.conf import settings

from govprint.documents import media
from govprint.documents.fitting import Capabilities
from govprint.documents.ticket import MONOCHROME, NUMBERS_UP, Ticket, are_ascending
from govprint.ipp.codes import Finishing
from govprint.ipp.errors import BadRequest
from govprint.ipp.message import Attributes
from govprint.ipp.values import Range, Value

_GREY_MODES = {"auto-monochrome", "bi-level", "process-bi-level", "process-monochrome"}
"""The other values of print-color-mode that we treat as "monochrome"."""
_NOT_SAID = object()
"""What a reader returns for an attribute that says nothing of its field."""


def ticket_attributes(ticket: Ticket) -> dict[str, object]:
    """Returns the Job Template attributes that ask for this ticket."""
    finishings = [Finishing.from_keyword(name) for name in ticket.finishings]
    return {
        "copies": ticket.copies,
        "sides": ticket.sides,
        "media": ticket.media,
        "print-color-mode": ticket.print_color_mode,
        "number-up": ticket.number_up,
        "page-ranges": [Range(*pages) for pages in ticket.page_ranges],
        "finishings": finishings or Finishing.NONE,
    }


def default_ticket(offered: Capabilities) -> Ticket:
    return Ticket(
        sides=offered.sides[0], media=offered.default_media, print_color_mode=offered.color_modes[0]
    )


def read_ticket(
    attributes: Attributes, offered: Capabilities, base: Ticket | None = None
) -> tuple[Ticket, Attributes]:
    """Returns the ticket asked for, and the attributes left out because they are not on offer.

    An option that is not asked for, or not on offer, is taken from `base` or else from the
    defaults.
    """
    options, unsupported = read_options(attributes, offered)
    return replace(base or default_ticket(offered), **options), unsupported


def read_options(
    attributes: Attributes, offered: Capabilities
) -> tuple[dict[str, Any], Attributes]:
    """Returns the ticket's fields that are asked for and on offer, and the attributes that are not.

    Of several finishings, those on offer are kept, and only the others are returned as unsupported.
    """
    options, unsupported = {}, Attributes()
    for name, (field, read) in _READERS.items():
        if any(value.data is not None for value in attributes.get(name, ())):
            value = read(attributes, offered)
            if value is None:
                unsupported[name] = attributes[name]
            elif value is not _NOT_SAID:
                options[field] = value
    kinds = (*offered.finishings, "none")
    for name in ("finishings", "finishings-col"):
        if others := [each for each in attributes.get(name, ()) if _kind_of(each) not in kinds]:
            unsupported[name] = others
    return options, unsupported


def finishing_kind(number: int) -> str | None:
    """Returns the kind of a finishings enum: any position of a staple is "staple", and so on."""
    finishing = Finishing.find(number)
    return finishing.keyword.partition("-")[0] if finishing else None


def _among(value: object, offered: Any) -> object:
    return value if value in offered else None


def _copies(attributes: Attributes, _: Capabilities) -> object:
    return _among(attributes.integer("copies"), range(1, settings.MAX_COPIES + 1))


def _sides(attributes: Attributes, offered: Capabilities) -> object:
    return _among(attributes.string("sides"), offered.sides)


def _media(attributes: Attributes, offered: Capabilities) -> object:
    return _among(media.name_meant_by(attributes.string("media") or ""), offered.media)


def _media_col(attributes: Attributes, offered: Capabilities) -> object:
    collection = attributes.collection("media-col")
    size = collection.collection("media-size")
    width, height = size.integer("x-dimension"), size.integer("y-dimension")
    if width and height:
        return _among(media.name_of(media.Size(width, height)), offered.media)
    if name := collection.string("media-size-name"):
        return _among(media.name_meant_by(name), offered.media)
    return _NOT_SAID  # It gives only a tray, say, and so must not undo `media`.


def _color_mode(attributes: Attributes, offered: Capabilities) -> object:
    mode = attributes.string("print-color-mode")
    if mode in _GREY_MODES or (mode == "auto" and not offered.color):
        return MONOCHROME
    return _among(mode, offered.color_modes)


def _number_up(attributes: Attributes, _: Capabilities) -> object:
    return _among(attributes.integer("number-up"), NUMBERS_UP)


def _page_ranges(attributes: Attributes, _: Capabilities) -> object:
    ranges = tuple((first, last) for first, last in attributes.ranges("page-ranges"))
    if not are_ascending(ranges):
        raise BadRequest("page-ranges must start at 1 or later, ascend and not overlap.")
    return ranges


def _finishings(attributes: Attributes, offered: Capabilities) -> object:
    attributes.integers("finishings")  # This refuses the wrong syntax.
    asked = [*attributes.get("finishings", ()), *attributes.get("finishings-col", ())]
    kinds = {_kind_of(value) for value in asked}
    return tuple(name for name in offered.finishings if name in kinds)


def _kind_of(value: Value) -> str | None:
    """Returns the kind of one value of finishings or of finishings-col (PWG 5100.1)."""
    if isinstance(value.data, Attributes):
        members = {"stitching": "staple", "punching": "punch"}
        template = (value.data.string("finishing-template") or "").partition("-")[0]
        return template or next((members[name] for name in value.data if name in members), None)
    return finishing_kind(value.data) if isinstance(value.data, int) else "none"


# For each attribute, the Ticket field that it sets and the function that reads it. A reader returns
# None for a value that is not on offer. media-col comes after media, and so overrides it.
_READERS: dict[str, tuple[str, Callable[[Attributes, Capabilities], Any]]] = {
    "copies": ("copies", _copies),
    "sides": ("sides", _sides),
    "media": ("media", _media),
    "media-col": ("media", _media_col),
    "print-color-mode": ("print_color_mode", _color_mode),
    "number-up": ("number_up", _number_up),
    "page-ranges": ("page_ranges", _page_ranges),
    "finishings": ("finishings", _finishings),
    "finishings-col": ("finishings", _finishings),
}
READ_ATTRIBUTES = tuple(_READERS)
TICKET_ATTRIBUTES = tuple(name for name in _READERS if name != "finishings-col")
"""The attributes that we advertise. finishings-col is only tolerated."""
