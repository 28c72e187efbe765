"""user-options-token: shows that a client asked for a person's options before it printed.

Get-User-Printer-Attributes gives out a random number for one person and one queue. A client may
send it back with a job, and it is checked only if it is sent. It grants nothing: authentication and
policy apply with or without it.
"""

import secrets
from datetime import timedelta
from http import HTTPStatus

from django.db.models import QuerySet
from django.utils import timezone

from govprint.ipp.codes import MAX_INTEGER
from govprint.people.models import Person
from govprint.policy.models import OptionsToken
from govprint.printers.models import Queue
from govprint.refusals import Refusal

LIFE = timedelta(minutes=30)


def issue(person: Person, queue: Queue) -> int:
    """Returns a token for the person at this queue.

    One in the first tenth of its life is given again, so that a client that polls fills no table.
    """
    now = timezone.now()
    recent = _tokens(person, queue).filter(expires_at__gt=now + LIFE * 0.9).first()
    token = recent or OptionsToken.objects.create(
        person=person, queue=queue, number=secrets.randbelow(MAX_INTEGER) + 1, expires_at=now + LIFE
    )
    return token.number


def check(number: int, person: Person, queue: Queue) -> None:
    """Raises Refusal unless this queue gave the token to this person, and it has not expired."""
    if not _tokens(person, queue).filter(number=number, expires_at__gt=timezone.now()).exists():
        problem = (
            "user-options-token has expired, or was not given to you by this queue. "
            "Send Get-User-Printer-Attributes again."
        )
        raise Refusal("bad_options_token", problem, HTTPStatus.UNAUTHORIZED)


def _tokens(person: Person, queue: Queue) -> QuerySet[OptionsToken]:
    return OptionsToken.objects.filter(person=person, queue=queue)
