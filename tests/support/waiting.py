import random
import socket
import time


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
    """The first of a run of ports, below the range that outgoing connections are given."""
    while True:
        first = random.SystemRandom().randrange(20000, 32000)
        if not any(is_listening(port) for port in range(first, first + count)):
            return first
