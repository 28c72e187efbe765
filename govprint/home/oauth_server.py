"""django-oauth-toolkit, limited to the device grant and held to RFC 8628."""

from typing import Any

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from oauth2_provider.models import AccessToken
from oauth2_provider.oauth2_validators import OAuth2Validator
from oauthlib.oauth2 import BearerToken, InvalidGrantError, TokenEndpoint
from oauthlib.oauth2.rfc8628.endpoints import DeviceAuthorizationEndpoint
from oauthlib.oauth2.rfc8628.grant_types import DeviceCodeGrant

from govprint.addresses import public_url
from govprint.home.models import Authorization
from govprint.home.polling import INTERVAL_SECONDS, poll_error
from govprint.home.tasks import close_authorization
from govprint.home.user_codes import new_user_code
from govprint.sealing import digest

DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code"
VERIFICATION_PATH = "/release/"
# Where the view leaves the client in request.META. No HTTP header can have this name there.
AUTHENTICATED_CLIENT = "govprint.client"


class Validator(OAuth2Validator):
    def client_authentication_required(self, request: Any, *args: Any, **kwargs: Any) -> bool:
        return True

    def authenticate_client(self, request: Any, *args: Any, **kwargs: Any) -> bool:
        request.client = request.headers.get(AUTHENTICATED_CLIENT)
        return request.client is not None

    def validate_device_code(
        self, client_id: str, code: str, request: Any, *args: Any, **kwargs: Any
    ) -> str | None:
        unredeemed = Authorization.objects.filter(
            grant__device_code=digest(code), partner__application=request.client, redeemed_at=None
        )
        authorization = unredeemed.select_related("grant").first()
        if authorization is None:
            return None
        if error := poll_error(authorization):
            return error
        request.user = authorization.grant.user
        request.scope = authorization.grant.scope
        request.scopes = request.scope.split()
        request.authorization_id = authorization.pk
        return str(self.DEVICE_CODE_AUTHORIZED)

    @transaction.atomic
    def save_bearer_token(self, token: Any, request: Any, *args: Any, **kwargs: Any) -> None:
        """The toolkit would issue a token for every replay, so the code is used up here."""
        authorization = Authorization.objects.filter(pk=request.authorization_id)
        if not authorization.filter(redeemed_at=None).update(redeemed_at=timezone.now()):
            raise InvalidGrantError(request=request)
        super().save_bearer_token(token, request)  # type: ignore[no-untyped-call]
        issued = AccessToken.objects.get(token_checksum=digest(token["access_token"]))
        authorization.update(token=issued)
        close_authorization.schedule(request.authorization_id, at=issued.expires)


class Server(DeviceAuthorizationEndpoint, TokenEndpoint):
    def __init__(self, validator: Any, **toolkit_defaults: Any) -> None:
        DeviceAuthorizationEndpoint.__init__(
            self,
            validator,
            verification_uri=public_url(VERIFICATION_PATH),
            verification_uri_complete=public_url(VERIFICATION_PATH + "?code={user_code}"),
            expires_in=int(settings.CODE_LIFETIME.total_seconds()),
            interval=INTERVAL_SECONDS,
            user_code_generator=new_user_code,  # type: ignore[arg-type]
        )
        TokenEndpoint.__init__(
            self,
            default_grant_type=DEVICE_GRANT,
            grant_types={DEVICE_GRANT: DeviceCodeGrant(validator, refresh_token=False)},
            default_token_type=BearerToken(
                validator, expires_in=int(settings.TOKEN_LIFETIME.total_seconds())
            ),
        )
