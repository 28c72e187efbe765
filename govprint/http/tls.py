"""The TLS profile of connections in and out, and the contexts for those that we make.

The server's own contexts are in `server/http/tls.py`.
"""

import secrets
import ssl
import tempfile
from functools import lru_cache

from cryptography.hazmat.primitives import serialization

# TLS 1.3's suites are not set by this list; OpenSSL's are all AEAD with ephemeral keys.
TLS12_CIPHERS = "ECDHE+AESGCM"


def restrict(context: ssl.SSLContext) -> ssl.SSLContext:
    """Limits a context to TLS 1.2 or later, and to AEAD ciphers with ephemeral keys."""
    context.minimum_version = ssl.TLSVersion.TLSv1_2
    context.set_ciphers(TLS12_CIPHERS)
    return context


def client_context(authorities: str = "") -> ssl.SSLContext:
    """Returns a new context that trusts these PEM certificates, or else the system's."""
    return restrict(ssl.create_default_context(cadata=authorities or None))


@lru_cache(maxsize=256)
def shared_context(authorities: str = "", certificate: str = "", key: str = "") -> ssl.SSLContext:
    """Returns a cached `client_context`, which presents the client certificate if one is given.

    Making one takes tens of milliseconds, so callers share it. Do not change it.
    """
    context = client_context(authorities)
    if certificate:
        present(context, certificate, key)
    return context


@lru_cache(maxsize=1024)
def pinned_context(certificate: str) -> ssl.SSLContext:
    """Returns a cached context that trusts this one certificate, whatever host it names.

    The certificate itself is the identity, because printers seldom put their address in it.
    """
    context = client_context(certificate)
    context.check_hostname = False
    context.verify_flags = ssl.VERIFY_X509_PARTIAL_CHAIN
    return context


def present(context: ssl.SSLContext, certificate: str, key: str) -> None:
    """Makes the context present a client certificate. It and its key are given in PEM.

    OpenSSL reads them only from a file, so the key is written there under a one-off password.
    """
    password = secrets.token_hex().encode()
    locked = serialization.load_pem_private_key(key.encode(), None).private_bytes(
        serialization.Encoding.PEM,
        serialization.PrivateFormat.PKCS8,
        serialization.BestAvailableEncryption(password),
    )
    with tempfile.NamedTemporaryFile(buffering=0) as file:
        file.write(certificate.encode() + b"\n" + locked)
        context.load_cert_chain(file.name, password=password)
