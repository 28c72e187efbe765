"""Tickets and counts, in words."""

from django import template
from django.template.defaultfilters import pluralize

from govprint.documents import media
from govprint.documents.ticket import COLOR_MODES, FINISHINGS, MONOCHROME, SIDES, Ticket

register = template.Library()

_OPEN_ENDED = 10**9


@register.filter
def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{pluralize(number)}"


@register.filter
def in_words(ticket: Ticket) -> str:
    parts = [f"{ticket.copies} copies"] if ticket.copies > 1 else []
    if ticket.page_ranges:
        parts.append("pages " + " and ".join(_page_range(*pages) for pages in ticket.page_ranges))
    parts += [media.LABELS[ticket.media], SIDES[ticket.sides].lower()]
    if ticket.number_up > 1:
        parts.append(f"{ticket.number_up} pages a side")
    if ticket.print_color_mode == MONOCHROME:
        parts.append(COLOR_MODES[MONOCHROME].lower())
    return ", ".join(parts + [FINISHINGS[name].lower() for name in ticket.finishings])


def _page_range(first: int, last: int) -> str:
    if first == last:
        return str(first)
    return f"{first} onwards" if last >= _OPEN_ENDED else f"{first} to {last}"
