"""The server's side of TLS."""

import ssl

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

from govprint.ipp.tls import restrict
from govprint.server.certificates import LOOPBACK_NAMES, Authority


def own_authority() -> Authority:
    return Authority(settings.DATA_DIR / "tls", f"govprint authority of {settings.SERVICE_SLUG}")


def certificate_files() -> tuple[str, str]:
    """The certificate and key that were configured, or else ones that we issue."""
    if settings.TLS_CERTIFICATE_FILE:
        return settings.TLS_CERTIFICATE_FILE, settings.TLS_KEY_FILE
    path = settings.DATA_DIR / "tls" / "server.pem"
    own_authority().keep_issued(path, [settings.SERVICE_HOST, *LOOPBACK_NAMES])
    return str(path), str(path)


def server_context() -> ssl.SSLContext:
    context = restrict(ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
    # CUPS 2.4 hangs for ever in Print-Job if a TLS 1.3 server sends session tickets.
    context.num_tickets = 0
    try:
        context.load_cert_chain(*certificate_files())
    except OSError as error:
        raise ImproperlyConfigured(
            f"The TLS certificate and key cannot be loaded: {error}. Check "
            "GOVPRINT_TLS_CERTIFICATE_FILE and GOVPRINT_TLS_KEY_FILE."
        ) from None
    return context
