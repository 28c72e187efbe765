"""Writes the audit trail."""

from collections.abc import Iterator
from contextlib import contextmanager

from govprint.audit.models import Action, Entry
from govprint.http.request_context import client_address, request_id
from govprint.ipp.text import MAX_TEXT_OCTETS, clean_text
from govprint.refusals import Refusal


def record(action: Action, actor: object, detail: str = "") -> None:
    Entry.objects.create(
        action=action,
        actor=clean_text(str(actor)),
        detail=clean_text(detail, MAX_TEXT_OCTETS),
        address=client_address.get()[:64],
        request_id=request_id.get(),
    )


@contextmanager
def noting_refusal(actor: object, attempt: str) -> Iterator[None]:
    """Put it around the transaction that a refusal undoes. Messages can name documents, so only
    the code is kept."""
    try:
        yield
    except Refusal as refusal:
        record(Action.REFUSAL, actor, f"{attempt}: {refusal.code}")
        raise
