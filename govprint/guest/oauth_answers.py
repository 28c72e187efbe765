"""Reads the JSON that a home's authorization server answers with, and names how it can fail.

The home may be another supplier's, so every field is checked before it is used.
"""

import json
from http import HTTPStatus
from typing import Any

from govprint.ipp.text import clean_text

Answer = dict[str, Any]
_LONGEST_SECONDS = 3600
_PASSING_ERRORS = ("server_error", "temporarily_unavailable")


class HomeUnavailable(Exception):
    """The home could not be reached, or its answer made no sense."""


class NotOAuth(HomeUnavailable):
    """The home answered, but not with JSON that OAuth defines."""

    def __init__(self, http_status: int) -> None:
        super().__init__(f"it answered HTTP {http_status}, which is not an OAuth answer")
        self.http_status = http_status


class OAuthError(Exception):
    """The home answered with an OAuth error code, such as "authorization_pending"."""

    def __init__(self, code: str, description: str = "") -> None:
        super().__init__(f"{code}: {description}" if description else code)
        self.code = code


def read_answer(http_status: int, body: bytes) -> Answer:
    """Returns a successful answer, or raises the error that it stands for.

    An error is known by its `error` field, since servers send one under many statuses, 200 too.
    """
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        answer = None
    if isinstance(answer, dict) and answer.get("error"):
        code, description = (str(answer.get(name) or "") for name in ("error", "error_description"))
        error = OAuthError(clean_text(code), clean_text(description))
        if error.code in _PASSING_ERRORS or http_status >= HTTPStatus.INTERNAL_SERVER_ERROR:
            raise HomeUnavailable(f"it answered HTTP {http_status}, with {error}")
        raise error
    if isinstance(answer, dict) and http_status in (HTTPStatus.OK, HTTPStatus.CREATED):
        return answer
    if http_status == HTTPStatus.UNAUTHORIZED:
        raise OAuthError("invalid_client", "HTTP 401")
    if http_status == HTTPStatus.TOO_MANY_REQUESTS:
        raise OAuthError("slow_down", "HTTP 429")
    raise NotOAuth(http_status)


def text_in(answer: Answer, name: str) -> str:
    value = answer.get(name)
    value = str(value) if type(value) is int else value  # A code may be all digits.
    if not isinstance(value, str) or not value or not value.isprintable():
        raise HomeUnavailable(f"its answer has no {name}")
    return value


def link_in(answer: Answer, name: str) -> str:
    """Returns a link to show to the visitor, or an empty string unless it is HTTPS.

    The drafts of RFC 8628, and the paper, say "url" where the RFC says "uri".
    """
    value = answer.get(name) or answer.get(name.replace("_uri", "_url"))
    is_link = isinstance(value, str) and value.startswith("https://")
    return clean_text(str(value), 1000) if is_link else ""


def seconds_in(answer: Answer, name: str, default: int) -> int:
    """Returns a length of time, which may be written as a string. A very long one is capped."""
    try:
        return min(max(int(float(answer[name])), 1), _LONGEST_SECONDS)
    except (KeyError, TypeError, ValueError, OverflowError):
        return default
