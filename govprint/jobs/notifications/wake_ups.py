"""Tells web processes at once that a subscription has an event.

A listener in the same process is called directly. Other processes hear through a Redis channel, if
there is a Redis. A wake-up may be lost or repeated, so the listener in
`ipp_endpoint/long_poll/waiters.py` also polls the database.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress

from redis import RedisError

from govprint.backends.redis import redis_key, shared_redis

Listener = Callable[[int, int], None]
"""A function of a subscription's id and its new sequence number. Any thread may call it."""

_listeners: list[Listener] = []


def announce(subscription_id: int, sequence: int) -> None:
    for listener in _listeners:
        listener(subscription_id, sequence)
    if redis := shared_redis():
        with suppress(RedisError):
            redis.publish(redis_key("events"), f"{subscription_id} {sequence}")


def listen(listener: Listener) -> bool:
    """Adds a listener, and says whether it will hear from other processes too."""
    _listeners.append(listener)
    if shared_redis():
        threading.Thread(target=_relay, args=[listener], name="wake-ups", daemon=True).start()
    return shared_redis() is not None


def _relay(listener: Listener) -> None:
    """Passes Redis's messages to the listener for ever, subscribing again after any failure."""
    while redis := shared_redis():
        with suppress(RedisError), redis.pubsub(ignore_subscribe_messages=True) as channel:
            channel.subscribe(redis_key("events"))
            while True:
                if message := channel.get_message(timeout=60):
                    listener(*map(int, message["data"].split()))
        time.sleep(1)
