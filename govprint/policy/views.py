"""Publishes the keys with which other installations check our grants. See `authorizations.py`."""

from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_safe

from govprint.policy import authorizations


@require_safe
def public_keys(request: HttpRequest) -> JsonResponse:
    return JsonResponse(authorizations.public_keys())
