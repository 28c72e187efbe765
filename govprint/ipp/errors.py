"""What can go wrong in an IPP exchange, and whose fault it is."""

from govprint.ipp.codes import Status


class IppError(Exception):
    """A refusal: ours to send, or a peer's that we received."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
        self.message = message

    @property
    def may_pass(self) -> bool:
        """Whether the same request is worth sending again later."""
        return self.status >= Status.INTERNAL_ERROR or self.status in (
            Status.NOT_AUTHENTICATED,
            Status.TIMEOUT,
        )


class BadRequest(IppError):
    def __init__(self, message: str) -> None:
        super().__init__(Status.BAD_REQUEST, message)


class TransportError(Exception):
    """No IPP answer came."""


class NotDelivered(TransportError):
    """The peer cannot have acted on the request."""


class NotAnswered(TransportError):
    """The peer may have acted on the request."""
