"""A partner's identity here: an OAuth client's id and secret."""

import secrets

from django.contrib.auth.hashers import check_password
from django.db import transaction
from oauth2_provider.models import Application

from govprint.partners.models import Partner
from govprint.sealing import new_secret


@transaction.atomic
def register_partner(partner: Partner, client_id: str = "", client_secret: str = "") -> str:
    """Save a new partner. Returns its client secret, which cannot be read back later."""
    secret = client_secret or new_secret()
    partner.application = Application.objects.create(
        name=partner.slug,
        client_id=client_id or secrets.token_hex(16),
        client_secret=secret,
        client_type=Application.CLIENT_CONFIDENTIAL,
        authorization_grant_type=Application.GRANT_DEVICE_CODE,
    )
    partner.save()
    return secret


def replace_secret(partner: Partner) -> str:
    secret = partner.application.client_secret = new_secret()
    partner.application.save()
    return secret


def authenticate_partner(client_id: str, secret: str) -> Partner | None:
    if not client_id.isprintable():
        return None
    partners = Partner.objects.select_related("application").filter(is_active=True)
    partner = partners.filter(application__client_id=client_id).first()
    return (
        partner if partner and check_password(secret, partner.application.client_secret) else None
    )
