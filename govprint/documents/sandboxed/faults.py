"""Tells a document's faults from the machine's."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from subprocess import SubprocessError

from govprint.documents.errors import Unprintable, damaged, expands_too_far

# These errors are the machine's: a full or failing disk, too many open files, or no permission.
_OURS = {errno.ENOSPC, errno.EDQUOT, errno.EIO, errno.EMFILE, errno.ENFILE, errno.EACCES}


@contextmanager
def blamed_on(label: str) -> Iterator[None]:
    """Raises Unprintable for the document's faults in the block, and lets the machine's through.

    `label` is what the message calls a damaged document, such as "PDF".
    """
    try:
        yield
    except (Unprintable, ImportError, SubprocessError):
        raise
    except Exception as error:  # Damaged files raise errors of every kind.
        code = getattr(error, "errno", None)
        if code in _OURS:
            raise
        if isinstance(error, MemoryError) or code == errno.EFBIG:
            raise expands_too_far() from error
        raise damaged(label) from error
