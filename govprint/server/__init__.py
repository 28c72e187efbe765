"""The command line, and the processes that make up a running service.

A service is three processes: the web server (`web.py`), a worker (`worker.py`) and the IPP Proxy
(`govprint/guest/proxy.py`). Start at `management/commands/serve.py`, which runs all three under
`supervisor.py`. To follow a request, start at `application.py`. The rest is for whoever operates
the service: checks, logs, monitoring, backups and key rotation.
"""

import os


def command_name() -> str:
    """Returns what the person typed to run us, for messages that tell them what to type next."""
    return os.environ.get("GOVPRINT_COMMAND", "govprint")
