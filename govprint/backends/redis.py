"""The connection to Redis, which is optional. Nothing that must last is kept there."""

from functools import cache

from django.conf import settings
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry


def shared_redis() -> Redis | None:
    """Returns this process's one Redis client, or None if no Redis is configured."""
    return _connect(settings.REDIS_URL) if settings.REDIS_URL else None


def redis_key(name: str) -> str:
    """Prefixes a name with this service's slug, so that several services can share one Redis."""
    return f"govprint-{settings.SERVICE_SLUG}:{name}"


@cache
def _connect(url: str) -> Redis:
    return Redis.from_url(url, socket_timeout=2, retry=Retry(NoBackoff(), 1))
