"""Saved jobs: what is kept, for whom, and what their owners can change."""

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
    audience: str = Audience.OWNER
    group: Group | None = None
    save_only: bool = True

    def shared_with(self, audience: str, group_name: str, owner: Person) -> "Saving":
        group = owner.groups.filter(name=clean_text(group_name)).first()
        if audience == Audience.GROUP and group is None:
            raise Refusal("unknown_group", say("Choose a group that you belong to."))
        return replace(self, audience=audience, group=group if audience == Audience.GROUP else None)


def job_fields(saving: Saving | None, credentials: Credentials) -> dict[str, Any]:
    """For `intake.open_job`. It is slow, so call it before the transaction."""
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
    jobs = Job.objects.saved_for(person).order_by("name", "pk")
    for word in clean_text(words).split()[:10]:
        # SQLite's own LIKE knows the case of only A to Z.
        jobs = jobs.filter(Q(name__iregex=re.escape(word)) | Q(user_name__icontains=word))
    return jobs


def rename(job: Job, name: str) -> None:
    if not clean_text(name):
        raise Refusal("invalid", say("Enter a name."))
    states.amend(job, "job-config-changed", name=clean_text(name))


def change_password(job: Job, passes: Collection[Pass], password: str) -> None:
    """It takes the place of any password or PIN. Whatever else protected the job still does."""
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
