from django.conf import settings
from django.contrib import admin
from django.urls import include, path

from govprint.home import oauth_views
from govprint.partners.views import accept_invitation
from govprint.policy.views import public_keys

admin.site.site_header = admin.site.site_title = f"{settings.SERVICE_NAME} admin"

urlpatterns = [
    path(".well-known/oauth-authorization-server", oauth_views.metadata, name="metadata"),
    path(
        "oauth/device-authorization/",
        oauth_views.device_authorization,
        name="oauth-device-authorization",
    ),
    path("oauth/token/", oauth_views.token, name="oauth-token"),
    path("oauth/register/", oauth_views.register, name="oauth-register"),
    path(".well-known/jwks.json", public_keys, name="public-keys"),
    path("pairing/", accept_invitation, name="pairing"),
    path("api/v1/", include("portal.api.urls")),
    path("", include("portal.urls")),
    path("admin/", include("govprint.accounting.admin.dashboard")),
    path("admin/", admin.site.urls),
]

handler404 = "portal.pages.errors.not_found"
