import hashlib
from typing import Any

from django.contrib.auth.hashers import BasePasswordHasher
from django.utils.crypto import constant_time_compare


class RandomSecretHasher(BasePasswordHasher):
    """For client secrets, which are 256 random bits and are checked on every poll."""

    algorithm = "random_sha256"

    def encode(self, password: str, salt: str) -> str:
        hashed = hashlib.sha256(f"{salt}{password}".encode(errors="replace")).hexdigest()
        return f"{self.algorithm}${salt}${hashed}"

    def decode(self, encoded: str) -> dict[str, Any]:
        return dict(zip(("algorithm", "salt", "hash"), encoded.split("$"), strict=True))

    def verify(self, password: str, encoded: str) -> bool:
        return constant_time_compare(encoded, self.encode(password, self.decode(encoded)["salt"]))

    def safe_summary(self, encoded: str) -> dict[Any, Any]:
        return {"algorithm": self.algorithm}

    def harden_runtime(self, password: str, encoded: str) -> None:
        """There is no work factor to even out."""
