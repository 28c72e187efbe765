"""Binds a request to its sender's print policy, whether or not they asked what that is."""

from dataclasses import dataclass, replace

from govprint.documents.ticket import Ticket
from govprint.ipp.message import Attributes
from govprint.ipp.text import clean_text
from govprint.people.models import Person
from govprint.policy import authorizations, options_tokens
from govprint.policy.effective import policy_for
from govprint.policy.permitted import Policy
from govprint.printers.ticket_attributes import default_ticket, ticket_attributes
from ipp_endpoint.calls import Call

APPLICATION = "document-source-application-name"
POLICY_ATTRIBUTES = (
    *(APPLICATION, "document-format-details", "user-options-token", "job-authorization-uri"),
)


@dataclass(frozen=True)
class Binding:
    policy: Policy
    application: str
    granted: Policy | None

    def default_ticket(self, call: Call) -> Ticket:
        """Colour is left to the gate, which says why if it has to take any away."""
        offered = call.queue.capabilities
        return default_ticket(replace(self.policy.narrow(offered), color=offered.color))

    def restrict(self, call: Call, asked: Ticket) -> tuple[Ticket, Attributes, list[str]]:
        """The ticket that is allowed, the attributes that were not, and why."""
        allowed = self.policy.restrict(asked)
        before, after = ticket_attributes(asked), ticket_attributes(allowed.ticket)
        changed = Attributes.of({name: old for name, old in before.items() if old != after[name]})
        if "media" in changed and "media-col" in call.everything:
            del changed["media"]
            changed["media-col"] = call.everything["media-col"]
        return allowed.ticket, changed, list(allowed.changes)


def application_of(call: Call) -> str:
    places = [call.everything, *call.everything.collections("document-format-details")]
    return clean_text(next(filter(None, (place.string(APPLICATION) for place in places)), ""))


def bind(call: Call, owner: Person, application: str = "") -> Binding:
    application = application or application_of(call)
    policy, granted = policy_for(owner, [call.queue], application), None
    if (token := call.everything.integer("user-options-token")) is not None:
        options_tokens.check(token, owner, call.queue)
    if not call.caller.stranger and (service := call.queue.policy_services.first()):
        uri = call.everything.string("job-authorization-uri") or ""
        granted = authorizations.granted_by(service, uri, owner)
        policy = policy.within(granted)
    policy.check_printing()
    return Binding(policy, application, granted)
