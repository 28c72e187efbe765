"""Works out what the rules, taken together, let one person do.

A policy has several *parts*, such as colour or most copies, and a rule may set any of them. Each
part is decided by itself. Of the rules that apply and that set it, those of the highest `Rule.rank`
decide, and between those the stricter value wins. A part that no rule sets is unrestricted. So a
higher rule can widen a lower one as well as narrow it.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import reduce
from typing import Any

from govprint.people.models import Person
from govprint.policy.models import Rule
from govprint.policy.permitted import Policy, stricter
from govprint.printers.models import Queue


@dataclass(frozen=True)
class Decision:
    """The value of one part of a policy, and the rules that decided it."""

    value: Any
    rules: list[Rule]


def policy_for(
    person: Person | None, queues: Iterable[Queue] = (), application: str = ""
) -> Policy:
    """Returns a person's policy at these queues, for a job from this source application.

    With no person, it is the default that everyone starts from.
    """
    return policy_from(rules_for(person), [queue.pk for queue in queues], application)


def rules_for(person: Person | None) -> list[Rule]:
    return list(Rule.objects.filter(Rule.covering(person)).order_by("pk"))


def policy_from(rules: list[Rule], queue_ids: Iterable[int], application: str) -> Policy:
    """Returns the policy that some rules give, for a caller that already has `rules_for`'s list."""
    decided = decisions(rules, queue_ids, application)
    return Policy(**{part: decision.value for part, decision in decided.items()})


def decisions(rules: list[Rule], queue_ids: Iterable[int], application: str) -> dict[str, Decision]:
    """Returns the decision on each part that is set by a rule for these queues and application."""
    speakers: dict[str, list[Rule]] = {}
    places = {None, *queue_ids}
    for rule in rules:
        if rule.queue_id in places and _matches(application, rule.application):
            for part in _said_by(rule):
                speakers.setdefault(part, []).append(rule)
    return {part: _decide(part, speaking) for part, speaking in speakers.items()}


def _decide(part: str, speaking: list[Rule]) -> Decision:
    highest = max(rule.rank for rule in speaking)
    values = {rule: _said_by(rule)[part] for rule in speaking if rule.rank == highest}
    value = reduce(stricter, values.values())
    # An intersection of sets may equal no one rule's value, and then they all decided it.
    return Decision(value, [rule for rule in values if values[rule] == value] or list(values))


def _said_by(rule: Rule) -> dict[str, Any]:
    """Returns the parts that a rule sets. Its two fields on partners become one, `partner_ids`."""
    plain = ("printing", "color", "one_sided", "max_copies", "max_pages")
    said = {part: getattr(rule, part) for part in plain if getattr(rule, part) is not None}
    if rule.media:
        said["media"] = frozenset(rule.media)
    if rule.guest_printing is False:
        said["partner_ids"] = frozenset()
    elif rule.guest_printing or rule.partner_ids:
        said["partner_ids"] = frozenset(rule.partner_ids) or None
    return said


def _matches(application: str, pattern: str) -> bool:
    """Matches a name in any letter case. * is the only wildcard, and no pattern matches all."""
    if not pattern:
        return True
    only_stars = pattern.casefold().replace("[", "[[]").replace("?", "[?]")
    return bool(application) and fnmatchcase(application.casefold(), only_stars)
