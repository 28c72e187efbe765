import os
import random
import socket
import time
from itertools import cycle

# Below the range that outgoing connections are given. A port may be chosen long before it is
# used, so each of pytest's workers has a share of its own, and takes from it in turn.
_PORTS, _LONGEST_RUN = range(20000, 32000), 10
_WORKER = int(os.environ.get("PYTEST_XDIST_WORKER", "0").removeprefix("gw"))
_WORKERS = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))
_firsts = _PORTS[::_LONGEST_RUN][_WORKER::_WORKERS]
_turns = cycle(random.SystemRandom().sample(_firsts, len(_firsts)))
_kept = set()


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


def free_ports(count=1, keep=False):
    """The first of a run of ports. One that is kept is never given again, even while unused."""
    assert count <= _LONGEST_RUN
    while True:
        first = next(_turns)
        if first not in _kept and not any(map(is_listening, range(first, first + count))):
            if keep:
                _kept.add(first)
            return first
