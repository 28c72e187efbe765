"""OAuth for the programs through which our own people print.

A person allows a program in their browser. It then sends a bearer token to the IPP queues in place
of a print password. These tokens have nothing to do with roaming, whose tokens are in `tokens.py`.
"""

from urllib.parse import urlsplit

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from oauth2_provider.models import AccessToken, Application, RefreshToken

from govprint.crypto.sealing import digest
from govprint.people.models import Person

SCOPE = "print"
# Anything on the person's own computer shares one client, since none can prove a name.
LOOPBACK_CLIENT_ID = "print-client"
_LOOPBACK_HOSTS = ("127.0.0.1", "::1", "localhost")


def loopback_client() -> Application:
    """Returns the one client for programs on people's own computers, making it if need be."""
    fields = {
        "name": "A print program on this computer",
        "client_type": Application.CLIENT_PUBLIC,
        "authorization_grant_type": Application.GRANT_AUTHORIZATION_CODE,
        "redirect_uris": "http://127.0.0.1/",
        "client_secret": "",
        "hash_client_secret": False,
    }
    client: Application = Application.objects.get_or_create(fields, client_id=LOOPBACK_CLIENT_ID)[0]
    return client


def is_loopback(uri: str) -> bool:
    """Says whether a redirect URI leads to the person's own computer.

    RFC 8252 section 7.3 allows any port, and here any path is allowed too.
    """
    try:
        parts = urlsplit(uri)
        host = parts.hostname if parts.port != 0 else None
    except ValueError:
        return False
    is_plain = uri.isascii() and uri.isprintable() and not set(uri) & set("@\\# ")
    return is_plain and parts.scheme == "http" and host in _LOOPBACK_HOSTS


def token_holder(token: str) -> Person | None:
    """Returns the active person for whom a live print token acts, or None."""
    live = AccessToken.objects.filter(
        token_checksum=digest(token), scope=SCOPE, expires__gt=timezone.now()
    )
    return Person.objects.filter(pk__in=live.values("user"), is_active=True).first()


def clients_of(person: Person) -> QuerySet[Application]:
    """Returns the clients that the person has allowed, and that can still act for them."""
    refreshing = RefreshToken.objects.filter(user=person, revoked=None).values("application")
    live = AccessToken.objects.filter(user=person, scope=SCOPE, expires__gt=timezone.now())
    clients: QuerySet[Application] = Application.objects.filter(
        Q(pk__in=refreshing) | Q(pk__in=live.values("application"))
    )
    return clients


@transaction.atomic
def revoke(person: Person, client: Application) -> None:
    RefreshToken.objects.filter(user=person, application=client).delete()
    AccessToken.objects.filter(user=person, application=client).delete()
