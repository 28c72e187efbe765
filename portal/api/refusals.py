"""Gives every refusal one shape: a code for programs and a message for people."""

from collections.abc import Iterator
from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from govprint.refusals import Refusal


def as_refusal(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answers a Refusal, or an error of DRF's own, in that shape. It is DRF's exception handler."""
    if isinstance(error, Refusal):
        return Response({"code": error.code, "message": error.message}, error.status)
    response = exception_handler(error, context)
    if response is None:
        return None
    if isinstance(error, ValidationError):
        response.data = {"code": "invalid", "message": " ".join(_sentences(error.detail))}
    else:
        detail = response.data["detail"]
        response.data = {"code": detail.code, "message": str(detail)}
    return response


def describe_refusals(result: dict[str, Any], **context: Any) -> dict[str, Any]:
    """Adds the shape of a refusal to every call in the OpenAPI document."""
    result["components"]["schemas"]["Refusal"] = {
        "type": "object",
        "properties": {"code": {"type": "string"}, "message": {"type": "string"}},
        "required": ["code", "message"],
    }
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Refusal"}}}
    for path in result["paths"].values():
        for call in path.values():
            call["responses"]["4XX"] = {"description": "A refusal", "content": content}
    return result


def _sentences(detail: Any, field: str = "") -> Iterator[str]:
    """Yields each of DRF's nested validation messages, led by the name of its outermost field."""
    if isinstance(detail, dict):
        for name, inner in detail.items():
            yield from _sentences(inner, field or ("" if name == "non_field_errors" else name))
    elif isinstance(detail, list):
        for inner in detail:
            yield from _sentences(inner, field)
    else:
        yield f"{field}: {detail}" if field else str(detail)
