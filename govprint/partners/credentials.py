"""How a partner proves who it is: a client secret, a registered certificate, or both.

A certificate is recognised by its SHA-256 fingerprint. This module also makes the client
certificate with which we prove who we are to a home.
"""

import secrets

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from oauth2_provider.models import Application

from govprint.crypto.certificates import new_client_certificate
from govprint.partners.models import OwnCertificate, Partner, PartnerCertificate


def new_client_id() -> str:
    return secrets.token_hex(16)


@transaction.atomic
def register_partner(partner: Partner, client_id: str = "", client_secret: str = "") -> str:
    """Saves a new partner and its OAuth client. Returns its secret, which cannot be read back."""
    partner.application = Application.objects.create(
        name=partner.slug,
        client_id=client_id or new_client_id(),
        # We check secrets ourselves, because the toolkit cannot keep two during a rotation.
        client_secret="",
        hash_client_secret=False,
        client_type=Application.CLIENT_CONFIDENTIAL,
        authorization_grant_type=Application.GRANT_DEVICE_CODE,
    )
    return partner.rotate_secret(client_secret)


def authenticate_partner(client_id: str, secret: str, fingerprint: str = "") -> Partner | None:
    """Returns the active partner that these credentials prove, or None.

    It takes a client ID with its secret, or a certificate's fingerprint, or both. Whatever is given
    must be right, and must all belong to the same partner.
    """
    if not client_id.isprintable() or not (fingerprint or (client_id and secret)):
        return None
    partners = Partner.objects.select_related("application").filter(is_active=True)
    if client_id:
        partner = partners.filter(application__client_id=client_id).first()
    else:
        partner = partners.filter(certificates__fingerprint=fingerprint).first()
    if partner is None or (secret and not partner.accepts_secret(secret)):
        return None
    return partner if may_connect(partner, fingerprint) else None


def may_connect(partner: Partner, fingerprint: str) -> bool:
    """Returns whether a connection with this certificate, or with none, can be the partner's."""
    if not fingerprint:
        return not partner.requires_certificate
    return live_certificates().filter(partner=partner, fingerprint=fingerprint).exists()


def live_certificates() -> QuerySet[PartnerCertificate]:
    return PartnerCertificate.objects.filter(expires_at__gt=timezone.now())


def make_own_certificate() -> OwnCertificate:
    certificate = OwnCertificate()
    certificate.pem, certificate.key = new_client_certificate(settings.SERVICE_HOST)
    certificate.save()
    return certificate


def newest_own_certificate() -> OwnCertificate:
    """Returns our newest client certificate that has not expired, making one if there is none."""
    live = OwnCertificate.objects.filter(expires_at__gt=timezone.now())
    return live.order_by("-pk").first() or make_own_certificate()
