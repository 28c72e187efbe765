"""The exception by which any rule refuses a request, whether from a page, the API or IPP."""

from http import HTTPStatus


class Refusal(Exception):
    """A request that a rule does not allow.

    `code` is for programs, `message` tells a person what to do, and `status` is the HTTP status.
    """

    def __init__(self, code: str, message: str, status: int = HTTPStatus.BAD_REQUEST) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.status = status
