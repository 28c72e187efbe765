import os
import random
import socket
import time
from itertools import cycle

# Below the range that outgoing connections are given. A port may be chosen long before it is
# used, so each of pytest's workers has a share of its own, and takes from it in turn.
_SHARE, _LONGEST_RUN = 1500, 10
_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "0").removeprefix("gw"))
_LOWEST = 20000 + _WORKER % 8 * _SHARE
_firsts = range(_LOWEST, _LOWEST + _SHARE, _LONGEST_RUN)
_turns = cycle(random.SystemRandom().sample(_firsts, len(_firsts)))


def eventually(look, seconds=30):
    """The first true result of `look`."""
    deadline = time.monotonic() + seconds
    while not (result := look()):
        assert time.monotonic() < deadline, f"still {result!r} after {seconds} seconds"
        time.sleep(0.05)
    return result


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def free_ports(count=1):
    """The first of a run of ports."""
    assert count <= _LONGEST_RUN
    while True:
        first = next(_turns)
        if not any(is_listening(port) for port in range(first, first + count)):
            return first
