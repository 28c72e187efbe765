from http import HTTPStatus


class Refusal(Exception):
    """A rule said no. `code` is for programs, and `message` tells a person what to do."""

    def __init__(self, code: str, message: str, status: int = HTTPStatus.BAD_REQUEST) -> None:
        super().__init__(message)
        self.code = code
        self.message = message
        self.status = status
