"""Redis, if there is one. Nothing in it is the truth, so losing it loses nothing."""

from functools import cache

from django.conf import settings
from redis import Redis
from redis.backoff import NoBackoff
from redis.retry import Retry


def shared_redis() -> Redis | None:
    return _connect(settings.REDIS_URL) if settings.REDIS_URL else None


def redis_key(name: str) -> str:
    return f"govprint-{settings.SERVICE_SLUG}:{name}"


@cache
def _connect(url: str) -> Redis:
    return Redis.from_url(url, socket_timeout=2, retry=Retry(NoBackoff(), 1))
