"""Protects secrets in the database: sealed when we need them back, else only a digest."""

import base64
import hashlib
import os
import secrets

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.core.exceptions import ImproperlyConfigured

FORMAT_VERSION = "1"
_NONCE_BYTES = 12


def new_secret() -> str:
    """256 random bits, in characters that are safe in a URL, a header and a shell."""
    return secrets.token_hex(32)


def digest(secret: str) -> str:
    """Only for secrets that we generated: they are too long to guess, so need no slow hash."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def seal(secret: str, purpose: str) -> str:
    """`version.key-id.ciphertext`, which opens only under this key and for this purpose."""
    key_id, cipher = _service_key()
    nonce = os.urandom(_NONCE_BYTES)
    sealed = nonce + cipher.encrypt(nonce, secret.encode(), purpose.encode())
    return f"{FORMAT_VERSION}.{key_id}.{base64.urlsafe_b64encode(sealed).decode()}"


def unseal(stored: str, purpose: str) -> str:
    version, sealed_with, body = stored.split(".")
    key_id, cipher = _service_key()
    if (version, sealed_with) != (FORMAT_VERSION, key_id):
        raise ImproperlyConfigured(
            f"A stored secret was sealed with the service key {sealed_with}, but ours is "
            f"{key_id}. Restore the original GOVPRINT_SERVICE_KEY or keys/service.key."
        )
    sealed = base64.urlsafe_b64decode(body)
    return cipher.decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], purpose.encode()).decode()


def _service_key() -> tuple[str, AESGCM]:
    if not settings.SERVICE_KEY:
        raise ImproperlyConfigured("There is no service key. `govprint serve` makes one.")
    derivation = HKDF(hashes.SHA256(), length=36, salt=None, info=b"govprint sealing 1")
    derived = derivation.derive(settings.SERVICE_KEY.encode())
    return derived[32:].hex(), AESGCM(derived[:32])
