from govprint.backends.cache import ForgetfulCache
from tests.support.servers import Redis


def test_the_cache_forgets_instead_of_failing_when_redis_stops():
    with Redis() as redis:
        cache = ForgetfulCache(redis.url, {})
        cache.set("key", 1)
        assert cache.get("key") == 1
    cache.set("key", 2)
    assert cache.get("key", "nothing") == "nothing"
