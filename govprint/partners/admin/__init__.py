"""The admin pages for the systems that call us, the homes that we call, and invitations.

It also removes django-oauth-toolkit's own admin pages.
"""

from django.contrib import admin
from oauth2_provider import admin as oauth_admin

from govprint.partners.admin import callers, homes, invitations

__all__ = ["callers", "homes", "invitations"]

# The toolkit's own pages could make a client or a token that no rule of ours has seen.
admin.site.unregister(
    [
        oauth_admin.application_model,
        oauth_admin.access_token_model,
        oauth_admin.grant_model,
        oauth_admin.id_token_model,
        oauth_admin.refresh_token_model,
    ]
)
