"""The TLS profile of every connection, in or out."""

import ssl

# TLS 1.3's suites are not set by this list; OpenSSL's are all AEAD with ephemeral keys.
TLS12_CIPHERS = "ECDHE+AESGCM"


def restrict(context: ssl.SSLContext) -> ssl.SSLContext:
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.set_ciphers(TLS12_CIPHERS)
    return context


def client_context(authorities: str = "") -> ssl.SSLContext:
    """Verifies the peer against these PEM certificates, or else against the system's."""
    return restrict(ssl.create_default_context(cadata=authorities or None))
