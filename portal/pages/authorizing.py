"""Asks a person whether a print program may act for them."""

from typing import Any

from django.http import HttpRequest
from oauth2_provider.views import AuthorizationView

from govprint.home import print_clients
from portal.middleware import content_security_policy


class Authorize(AuthorizationView):
    """The OAuth authorization endpoint: django-oauth-toolkit's own, but it always asks."""

    template_name = "portal/authorize.html"

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
        if request.GET.get("client_id") == print_clients.LOOPBACK_CLIENT_ID:
            print_clients.loopback_client()  # This makes its record, the first time.
        # approval_prompt=auto would let any local program use what another was allowed.
        parameters: Any = request.GET.copy()
        parameters["approval_prompt"] = "force"
        request.GET = parameters
        return super().dispatch(request, *args, **kwargs)  # type: ignore[no-untyped-call]

    def render_to_response(self, context: dict[str, Any], **options: Any) -> Any:
        """Lets the form lead to the client's redirect URI, which CSP would otherwise block."""
        response = super().render_to_response(context, **options)
        if uri := context.get("redirect_uri"):
            response["Content-Security-Policy"] = content_security_policy(uri)
        return response
