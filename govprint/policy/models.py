from django.contrib.auth.models import Group
from django.db import models

from govprint.people.models import Person


class ForPeople(models.Model):
    """Something that applies to one person, to each member of a group, or to everyone."""

    person = models.ForeignKey(Person, models.CASCADE, null=True, blank=True, related_name="+")
    group = models.ForeignKey(
        Group,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="+",
        help_text="Leave the person and the group empty to mean everyone.",
    )

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(
                condition=models.Q(person=None) | models.Q(group=None),
                name="%(class)s_person_or_group",
                violation_error_message="Choose a person or a group, not both.",
            )
        ]

    @staticmethod
    def covering(person: Person) -> models.Q:
        groups = Person.groups.through.objects.filter(person=person).values("group")
        return (
            models.Q(person=person) | models.Q(group__in=groups) | models.Q(person=None, group=None)
        )

    @property
    def audience(self) -> str:
        return str(self.person or self.group or "Everyone")

    @property
    def closeness(self) -> int:
        """What is said of a person outranks their groups, which outrank everyone."""
        return 2 if self.person_id else 1 if self.group_id else 0


class Rule(ForPeople):
    """Allows or forbids. A field that is left empty is decided by other rules."""

    color = models.BooleanField("may print in colour", null=True, blank=True)
    guest_printing = models.BooleanField("may print at partners", null=True, blank=True)

    def __str__(self) -> str:
        return f"Rule for {self.audience}"
