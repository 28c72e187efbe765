"""The process that supervises `web`, `worker` and `proxy`.

`serve` replaces itself with this once it has made everything ready. It never sets Django up, so the
supervisor does without the memory that Django takes.
"""

import sys

from django.core.exceptions import ImproperlyConfigured

from govprint.server.http import listeners
from govprint.server.supervisor import Child, Supervisor, stop_with_supervisor


def main(address: str, grace_seconds: str, introduction: str) -> None:
    """Runs the three until told to stop. Prints the introduction once `address` is listening."""
    children = [Child(name, [name]) for name in ("web", "worker", "proxy")]
    with Supervisor(children, float(grace_seconds)) as supervisor:
        stop_with_supervisor()
        if supervisor.wait_until(lambda: listeners.is_listening(address)) and introduction:
            print(introduction, flush=True)
        supervisor.keep_running()


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except ImproperlyConfigured as error:
        sys.exit(f"govprint: {error}")
