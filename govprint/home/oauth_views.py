"""The OAuth endpoints. The toolkit's own pages, which approve anything, are not mounted."""

import json
from collections.abc import Callable
from functools import wraps
from typing import Any
from urllib.parse import unquote_plus

from django.conf import settings
from django.db import transaction
from django.http import HttpRequest, JsonResponse
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST, require_safe
from oauth2_provider.models import DeviceGrant
from oauth2_provider.oauth2_backends import get_oauthlib_core

from govprint.addresses import public_url
from govprint.home import user_codes
from govprint.home.models import Authorization
from govprint.home.oauth_server import AUTHENTICATED_CLIENT, DEVICE_GRANT
from govprint.http_auth import basic_credentials
from govprint.ipp.text import clean_text, device_id
from govprint.partners.credentials import authenticate_partner
from govprint.partners.models import Partner
from govprint.sealing import digest

_NAME_OCTETS = 127

PartnerView = Callable[[HttpRequest, Partner], JsonResponse]


@require_safe
def metadata(request: HttpRequest) -> JsonResponse:
    """RFC 8414."""
    return JsonResponse(
        {
            "issuer": settings.SERVICE_URL,
            "device_authorization_endpoint": public_url(reverse("oauth-device-authorization")),
            "token_endpoint": public_url(reverse("oauth-token")),
            "grant_types_supported": [DEVICE_GRANT],
            "response_types_supported": [],
            "scopes_supported": ["release"],
            "token_endpoint_auth_methods_supported": ["client_secret_basic", "client_secret_post"],
        }
    )


def _for_partners(view: PartnerView) -> Callable[[HttpRequest], JsonResponse]:
    """Check the form and the client, as RFC 6749 sections 2.3 and 3.2 ask."""

    @csrf_exempt
    @require_POST
    @wraps(view)
    def checked(request: HttpRequest) -> JsonResponse:
        if request.content_type != "application/x-www-form-urlencoded" or request.GET:
            return _invalid("Send the parameters as an application/x-www-form-urlencoded body.")
        if any(len(values) > 1 for _, values in request.POST.lists()):
            return _invalid("A parameter is repeated.")
        partner = _authenticated_partner(request)
        if partner is None:
            return _answer({"error": "invalid_client"}, 401)
        # Beside Basic authentication the client's id is optional, but oauthlib insists on it.
        parameters: Any = request.POST.copy()
        parameters["client_id"] = partner.application.client_id
        request.POST = parameters
        request.META[AUTHENTICATED_CLIENT] = partner.application
        return view(request, partner)

    return checked


@_for_partners
def device_authorization(request: HttpRequest, partner: Partner) -> JsonResponse:
    try:
        device_uuid = device_id(request.POST.get("output_device_uuid", ""))
    except ValueError as error:
        return _invalid(f"output_device_uuid {error}.")
    _, answer, status = get_oauthlib_core().create_device_authorization_response(request)
    if status != 200:
        return _answer(json.loads(answer), status)
    with transaction.atomic():
        grant = DeviceGrant.objects.create(
            client_id=partner.application.client_id,
            device_code=digest(answer["device_code"]),
            user_code=answer["user_code"],
            scope=answer.pop("scope"),
            interval=answer["interval"],
            expires=timezone.now() + settings.CODE_LIFETIME,
        )
        Authorization.objects.create(
            grant=grant,
            partner=partner,
            user_code=user_codes.normalized(answer["user_code"]),
            device_uuid=device_uuid,
            device_name=_name(request, "output_device_name"),
            device_location=_name(request, "output_device_location"),
        )
    return _answer(answer, status)


@_for_partners
def token(request: HttpRequest, partner: Partner) -> JsonResponse:
    _, _, answer, status = get_oauthlib_core().create_token_response(request)
    return _answer(json.loads(answer), status)


def _authenticated_partner(request: HttpRequest) -> Partner | None:
    named = request.POST.get("client_id", "")
    if basic := basic_credentials(request.headers.get("Authorization", "")):
        client_id, secret = map(unquote_plus, basic)
        return authenticate_partner(client_id, secret) if named in ("", client_id) else None
    return authenticate_partner(named, request.POST.get("client_secret", ""))


def _name(request: HttpRequest, parameter: str) -> str:
    return clean_text(request.POST.get(parameter, ""), _NAME_OCTETS)


def _invalid(description: str) -> JsonResponse:
    return _answer({"error": "invalid_request", "error_description": description}, 400)


def _answer(body: dict[str, Any], status: int) -> JsonResponse:
    headers = {"Cache-Control": "no-store", "Pragma": "no-cache"}
    if status == 401:
        headers["WWW-Authenticate"] = 'Basic realm="govprint"'
    return JsonResponse(body, status=status, headers=headers)
