"""Believes what a reverse proxy says of its client, if the proxy is in TRUSTED_PROXIES."""

from ipaddress import IPv6Address, ip_address
from urllib.parse import unquote

from django.conf import settings

from govprint.crypto.certificates import first_certificate
from govprint.http import asgi


def apply_forwarded(scope: asgi.Scope) -> None:
    """Changes the scope to have the address, scheme and certificate of the proxy's client.

    A request from anywhere else is left as it is, since anyone can send these headers.
    """
    if not (settings.TRUSTED_PROXIES and scope.get("client") and _is_trusted(scope["client"][0])):
        return
    listed = b",".join(value for name, value in scope["headers"] if name == b"x-forwarded-for")
    # Each proxy appends whom it heard from. Anything before the last untrusted one may be made up.
    for hop in reversed(listed.decode("latin-1").replace(",", " ").split()):
        scope["client"] = (hop, 0)
        if not _is_trusted(hop):
            break
    if proto := asgi.header(scope, b"x-forwarded-proto").strip().lower():
        scope["scheme"] = "https" if proto == "https" else "http"
    scope["extensions"] = {"tls": {"client_cert_chain": _chain(scope)}}


def _chain(scope: asgi.Scope) -> list[str]:
    """Returns the URL-encoded PEM in X-Client-Certificate as a chain, empty if it is unreadable."""
    pem = unquote(asgi.header(scope, b"x-client-certificate"))
    try:
        return [pem] if pem and first_certificate(pem) else []
    except ValueError:
        return []


def _is_trusted(text: str) -> bool:
    try:
        address = ip_address(text)
    except ValueError:
        return False
    plain = address.ipv4_mapped if isinstance(address, IPv6Address) else None
    return any((plain or address) in network for network in settings.TRUSTED_PROXIES)
