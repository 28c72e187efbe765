"""The error for a document that cannot be printed, and the refusals that several modules share."""

from govprint.i18n import say


class Unprintable(Exception):
    """A document that cannot be printed.

    `reason` is the job-state-reasons keyword, and `message` is for the person who sent it.
    """

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason
        self.message = message


def damaged(label: str) -> Unprintable:
    """Returns the error for a damaged file. `label` names its format, such as "PDF"."""
    return Unprintable(
        "document-format-error",
        say("The {label} is damaged. Save or export it again, then resend it.", label=label),
    )


def expands_too_far() -> Unprintable:
    """Returns the error for a document that needs too much memory or space once it is decoded."""
    return Unprintable(
        "document-unprintable-error",
        say("The document expands too far to read. Print it in parts."),
    )
