"""What the rules, taken together, let one person do."""

from dataclasses import dataclass, replace

from govprint.documents.fitting import Fit
from govprint.documents.ticket import MONOCHROME, Ticket
from govprint.people.models import Person
from govprint.policy.models import Rule


@dataclass(frozen=True)
class Policy:
    color: bool = True
    guest_printing: bool = True

    def restrict(self, ticket: Ticket) -> Fit:
        if self.color or ticket.print_color_mode == MONOCHROME:
            return Fit(ticket, ())
        return Fit(
            replace(ticket, print_color_mode=MONOCHROME),
            ("Black and white, because your account cannot print in colour.",),
        )


def policy_for(person: Person) -> Policy:
    rules = list(Rule.objects.filter(Rule.covering(person)))
    return Policy(color=_allows(rules, "color"), guest_printing=_allows(rules, "guest_printing"))


def _allows(rules: list[Rule], field: str) -> bool:
    """The closest rule that speaks decides. Between equals, "no" wins."""
    speaking = [rule for rule in rules if getattr(rule, field) is not None]
    closest = max((rule.closeness for rule in speaking), default=0)
    return all(getattr(rule, field) for rule in speaking if rule.closeness == closest)
