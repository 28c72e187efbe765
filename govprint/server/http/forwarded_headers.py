"""Believes what a proxy says of its client, if that proxy has been configured."""

from ipaddress import IPv6Address, ip_address
from urllib.parse import unquote

from django.conf import settings

from govprint.crypto.certificates import first_certificate
from govprint.http import asgi


def apply_forwarded(scope: asgi.Scope) -> None:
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
