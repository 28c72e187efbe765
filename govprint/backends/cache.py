"""Django's cache in Redis. While Redis is down, it is a cache that remembers nothing."""

from contextlib import suppress
from typing import Any

from django.core.cache.backends.redis import RedisCache
from redis import RedisError


class ForgetfulCache(RedisCache):
    """A cache whose `get` misses, and whose `set` does nothing, when Redis fails.

    Its other methods are Django's own, and still raise.
    """

    def get(self, key: Any, default: Any = None, version: int | None = None) -> Any:
        with suppress(RedisError):
            return super().get(key, default, version)
        return default

    def set(self, *args: Any, **kwargs: Any) -> None:
        with suppress(RedisError):
            super().set(*args, **kwargs)
