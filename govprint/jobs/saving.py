"""Saved jobs: what is kept, for whom, and what their owners can change.

A saved job is a submitted job that has `saved_until` set. It keeps its documents after it has
printed, and anyone in its audience can find it. `releases/reprints.py` prints it again, and
`protection.py` checks any password.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from http import HTTPStatus
from typing import Any

from django.conf import settings
from django.contrib.auth.models import Group
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from govprint.i18n import say
from govprint.ipp.text import clean_text
from govprint.jobs import states
from govprint.jobs.cancellation import cancel_waiting_reprints
from govprint.jobs.models import Audience, Job, Protection
from govprint.jobs.protection import (
    PASSWORD,
    PIN,
    Credentials,
    Pass,
    PasswordRequired,
    check_new_secret,
    protection_from,
)
from govprint.people.models import Person
from govprint.refusals import Refusal


@dataclass(frozen=True)
class Saving:
    """A request to save a job: who may find it, and whether it is only saved or printed as well."""

    audience: str = Audience.OWNER
    group: Group | None = None
    save_only: bool = True

    def shared_with(self, audience: str, group_name: str, owner: Person) -> "Saving":
        """Returns a copy with this audience. A group must be one that the owner belongs to."""
        group = owner.groups.filter(name=clean_text(group_name)).first()
        if audience == Audience.GROUP and group is None:
            raise Refusal("unknown_group", say("Choose a group that you belong to."))
        return replace(self, audience=audience, group=group if audience == Audience.GROUP else None)


def job_fields(saving: Saving | None, credentials: Credentials) -> dict[str, Any]:
    """Returns the fields that save and protect a new job, for `intake.submit` or `open_job`.

    Hashing the secrets is slow, so call this before the transaction.
    """
    fields: dict[str, Any] = {"protection": protection_from(credentials)}
    if saving:
        fields |= {
            "saved_until": timezone.now() + settings.SAVED_LIFETIME,
            "save_only": saving.save_only,
            "audience": saving.audience,
            "saved_group": saving.group,
        }
    return fields


def find(person: Person, words: str = "") -> QuerySet[Job]:
    """Returns the saved jobs a person can find that have each word in their name or user name."""
    jobs = Job.objects.saved_for(person).order_by("name", "pk")
    for word in clean_text(words).split()[:10]:
        # The name is matched by regular expression, as SQLite's LIKE ignores case only for A to Z.
        jobs = jobs.filter(Q(name__iregex=re.escape(word)) | Q(user_name__icontains=word))
    return jobs


def rename(job: Job, name: str) -> None:
    if not clean_text(name):
        raise Refusal("invalid", say("Enter a name."))
    states.amend(job, "job-config-changed", name=clean_text(name))


def change_password(job: Job, passes: Collection[Pass], password: str) -> None:
    """Gives a job a new password, in place of any password or PIN, and cancels waiting reprints.

    Whatever else protected the job still does. If it is already protected, `passes` must have a
    pass for it.
    """
    check_new_secret(PASSWORD, password)
    new = protection_from(Credentials.typed({PASSWORD: password})) or Protection()
    with transaction.atomic():
        states.lock(job)
        if job.has_ended:
            raise Refusal("job_ended", f"{job} has already ended.", HTTPStatus.CONFLICT)
        if job.protection_id and Pass(job.pk, job.protection_id) not in passes:
            raise PasswordRequired(job)
        if old := job.protection:
            kept = {kind: each for kind, each in old.verifiers.items() if kind != PIN}
            new.verifiers = kept | new.verifiers
            new.token_holder, new.certificate = old.token_holder, old.certificate
            old.delete()
        new.save()
        states.amend(job, "job-config-changed", protection=new)
        cancel_waiting_reprints(job)
