"""The words and encodings of OAuth that both roles use."""

from base64 import b64encode

DEVICE_GRANT = "urn:ietf:params:oauth:grant-type:device_code"
PENDING, SLOW_DOWN = "authorization_pending", "slow_down"
DENIED, EXPIRED = "access_denied", "expired_token"


def base64(plain: str) -> str:
    return b64encode(plain.encode(errors="replace")).decode()


def basic(name: str, secret: str) -> str:
    """Returns the value of an Authorization header."""
    return f"Basic {base64(f'{name}:{secret}')}"
