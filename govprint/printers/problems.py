"""Turns a printer's printer-state-reasons into a sentence for the person who is printing."""

from collections.abc import Iterable

from govprint.i18n import say

OFFLINE = "offline"

_SENTENCES = {
    OFFLINE: say("The printer is switched off or cannot be reached."),
    "connecting-to-device": say("The printer is switched off or cannot be reached."),
    "media-jam": say("The printer has a paper jam."),
    "media-empty": say("The printer is out of paper."),
    "media-needed": say("The printer needs paper."),
    "toner-empty": say("The printer is out of toner."),
    "marker-supply-empty": say("The printer is out of ink or toner."),
    "door-open": say("A door of the printer is open."),
    "cover-open": say("A cover of the printer is open."),
    "input-tray-missing": say("A paper tray is out of the printer."),
    "output-area-full": say("The printer's output tray is full."),
    "paused": say("The printer has been paused."),
}


def problem_in(state: str, reasons: Iterable[str]) -> str:
    """Returns a sentence that says what stops the printer, or an empty string if nothing does.

    A reason counts only if the printer has stopped or the reason ends in "-error". An empty spare
    tray is only a warning (RFC 8011).
    """
    is_stopped = state == "stopped"
    for reason in reasons:
        name = reason.removesuffix("-error").removesuffix("-warning").removesuffix("-report")
        if name in _SENTENCES and (is_stopped or reason.endswith("-error")):
            return _SENTENCES[name]
    return say("The printer has stopped. Look at its screen.") if is_stopped else ""
