"""Asks a person whether a print program may act for them."""

import re
from typing import Any

from django.http import HttpRequest
from oauth2_provider.views import AuthorizationView

from govprint.home import print_clients
from portal.middleware import CONTENT_SECURITY_POLICY

_ORIGIN = re.compile(r"https?://[a-z0-9.-]+(:\d+)?")


class Authorize(AuthorizationView):
    template_name = "portal/authorize.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.GET.get("client_id") == print_clients.LOOPBACK_CLIENT_ID:
            print_clients.loopback_client()
        # approval_prompt=auto would let any local program use what another was allowed.
        parameters: Any = request.GET.copy()
        parameters["approval_prompt"] = "force"
        request.GET = parameters
        return super().dispatch(request, *args, **kwargs)  # type: ignore[no-untyped-call]

    def render_to_response(self, context: dict[str, Any], **options: Any) -> Any:
        """Browsers apply form-action to the redirect that follows the form."""
        response = super().render_to_response(context, **options)
        if uri := context.get("redirect_uri"):
            origin = _ORIGIN.match(uri.lower())  # CSP has no syntax for an IPv6 address.
            target = origin[0] if origin else "http:"
            policy = CONTENT_SECURITY_POLICY.replace("form-action", f"form-action {target}")
            response["Content-Security-Policy"] = policy
        return response
