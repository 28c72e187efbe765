"""What the rules, taken together, let one person do."""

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
    value: Any
    rules: list[Rule]


def policy_for(
    person: Person | None, queues: Iterable[Queue] = (), application: str = ""
) -> Policy:
    """With no person, it is the default that everyone starts from."""
    return policy_from(rules_for(person), [queue.pk for queue in queues], application)


def rules_for(person: Person | None) -> list[Rule]:
    return list(Rule.objects.filter(Rule.covering(person)).order_by("pk"))


def policy_from(rules: list[Rule], queue_ids: Iterable[int], application: str) -> Policy:
    decided = decisions(rules, queue_ids, application)
    return Policy(**{part: decision.value for part, decision in decided.items()})


def decisions(rules: list[Rule], queue_ids: Iterable[int], application: str) -> dict[str, Decision]:
    """For each part, the highest rank of rule that speaks decides. Between equals, the stricter."""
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
    return Decision(value, [rule for rule in values if values[rule] == value] or list(values))


def _said_by(rule: Rule) -> dict[str, Any]:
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
    if not pattern:
        return True
    only_stars = pattern.casefold().replace("[", "[[]").replace("?", "[?]")
    return bool(application) and fnmatchcase(application.casefold(), only_stars)
