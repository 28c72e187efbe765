from govprint.i18n import say


class Unprintable(Exception):
    """A document cannot be printed. `reason` is the job-state-reasons keyword."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason
        self.message = message


def damaged(label: str) -> Unprintable:
    return Unprintable(
        "document-format-error",
        say("The {label} is damaged. Save or export it again, then resend it.", label=label),
    )


def expands_too_far() -> Unprintable:
    return Unprintable(
        "document-unprintable-error",
        say("The document expands too far to read. Print it in parts."),
    )
