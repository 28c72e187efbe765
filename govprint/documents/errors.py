class Unprintable(Exception):
    """A document cannot be printed. `reason` is the job-state-reasons keyword."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(message)
        self.reason = reason
        self.message = message
