"""Fits a ticket to a printer that cannot do all of it."""

from dataclasses import dataclass, replace

from govprint.documents import media
from govprint.documents.ticket import COLOR_MODES, FINISHINGS, MONOCHROME, ONE_SIDED, SIDES, Ticket


@dataclass(frozen=True)
class Capabilities:
    color: bool = True
    duplex: bool = True
    media: tuple[str, ...] = tuple(media.LABELS)
    finishings: tuple[str, ...] = tuple(FINISHINGS)

    @property
    def sides(self) -> list[str]:
        return list(SIDES) if self.duplex else [ONE_SIDED]

    @property
    def color_modes(self) -> list[str]:
        return list(COLOR_MODES) if self.color else [MONOCHROME]

    @property
    def default_media(self) -> str:
        return media.A4 if media.A4 in self.media or not self.media else self.media[0]


@dataclass(frozen=True)
class Fit:
    ticket: Ticket
    changes: tuple[str, ...]
    """One sentence for each change, for the person who is printing."""


def fit(ticket: Ticket, printer: Capabilities) -> Fit:
    changes = []
    if ticket.print_color_mode not in printer.color_modes:
        ticket = replace(ticket, print_color_mode=MONOCHROME)
        changes.append("Black and white, because the printer has no colour.")
    if ticket.sides not in printer.sides:
        ticket = replace(ticket, sides=ONE_SIDED)
        changes.append("One-sided, because the printer cannot print on both sides.")
    if ticket.media not in printer.media:
        asked, used = (media.LABELS[name] for name in (ticket.media, printer.default_media))
        ticket = replace(ticket, media=printer.default_media)
        changes.append(f"On {used}, because the printer has no {asked} paper.")
    if missing := [name for name in ticket.finishings if name not in printer.finishings]:
        kept = tuple(name for name in ticket.finishings if name not in missing)
        ticket = replace(ticket, finishings=kept)
        changes += [f"No {name}, because the printer cannot {name}." for name in missing]
    return Fit(ticket, tuple(changes))


def changes_between(asked: Ticket, used: Ticket) -> tuple[str, ...]:
    """Explain what another service's printer did, from the ticket that it reports."""
    has_color = used.print_color_mode != MONOCHROME
    printer = Capabilities(has_color, used.is_two_sided, (used.media,), used.finishings)
    copies = [f"{used.copies} of {asked.copies} copies."] if used.copies != asked.copies else []
    return (*fit(asked, printer).changes, *copies)
