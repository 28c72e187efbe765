"""The command line, and the processes that make up a running service."""

import os


def command_name() -> str:
    """What the person typed to run us, for messages that tell them what to type next."""
    return os.environ.get("GOVPRINT_COMMAND", "govprint")
