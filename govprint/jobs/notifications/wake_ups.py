"""Tells web processes at once that a subscription has an event. They also poll, just in case."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError

from govprint.backends.redis import redis_key, shared_redis

Listener = Callable[[int, int], None]
"""Takes a subscription's id and its new sequence number, on any thread."""

_listeners: list[Listener] = []


def announce(subscription_id: int, sequence: int) -> None:
    for listener in _listeners:
        listener(subscription_id, sequence)
    if redis := shared_redis():
        with suppress(RedisError):
            redis.publish(redis_key("events"), f"{subscription_id} {sequence}")


def listen(listener: Listener) -> bool:
    """Says whether it will hear from other processes too."""
    _listeners.append(listener)
    if shared_redis():
        threading.Thread(target=_relay, args=[listener], name="wake-ups", daemon=True).start()
    return shared_redis() is not None


def _relay(listener: Listener) -> None:
    while redis := shared_redis():
        with suppress(RedisError), redis.pubsub(ignore_subscribe_messages=True) as channel:
            channel.subscribe(redis_key("events"))
            while True:
                if message := channel.get_message(timeout=60):
                    listener(*map(int, message["data"].split()))
        time.sleep(1)
