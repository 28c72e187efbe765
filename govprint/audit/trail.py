"""Writes the audit trail."""

from collections.abc import Iterator
from contextlib import contextmanager

from govprint.audit.models import Action, Entry
from govprint.http.request_context import client_address, request_id
from govprint.ipp.text import MAX_TEXT_OCTETS, clean_text
from govprint.refusals import Refusal


def record(action: Action, actor: object, detail: str = "") -> None:
    """Adds an entry, with the current request's id and client address if there is a request."""
    Entry.objects.create(
        action=action,
        actor=clean_text(str(actor)),
        detail=clean_text(detail, MAX_TEXT_OCTETS),
        address=client_address.get()[:64],
        request_id=request_id.get(),
    )


@contextmanager
def noting_refusal(actor: object, attempt: str) -> Iterator[None]:
    """Records a `Refusal` that the block raises, and lets it go on to the caller.

    Put it outside the transaction that the refusal undoes, or the entry would be undone too. Only
    the refusal's code is kept, because its message can name a document.
    """
    try:
        yield
    except Refusal as refusal:
        record(Action.REFUSAL, actor, f"{attempt}: {refusal.code}")
        raise
