"""Tells a fault that will pass, such as a full disk, from a fault in our code."""

import errno
import logging

from django.db import InterfaceError, OperationalError

logger = logging.getLogger(__name__)

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def explain_outage(error: Exception) -> str:
    """Logs an outage, and returns a sentence for the client. Returns "" for any other error."""
    if isinstance(error, OperationalError | InterfaceError):
        problem = "The service cannot use its database just now."
    elif isinstance(error, OSError) and error.errno in _NO_ROOM:
        problem = "The service's disk is full."
    elif isinstance(error, OSError) and error.errno == errno.EIO:
        problem = "The service cannot use its document store just now."
    else:
        return ""
    logger.error("%s %s", problem, error)
    return f"{problem} Try again shortly."
