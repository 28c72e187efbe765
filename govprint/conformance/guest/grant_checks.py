"""Checks a guest's side of the device grant: table 2."""

from itertools import pairwise

from govprint.conformance.checks import Checklist, Failed, NotTested, Passed, require
from govprint.conformance.exchanges import Exchange
from govprint.conformance.guest.evidence import Evidence
from govprint.conformance.guest.set_up import DEVICE_PATH, TOKEN_PATH
from govprint.conformance.tokens import DENIED, EXPIRED, SLOW_DOWN
from govprint.ipp.codes import Operation

CHECKS = Checklist[Evidence]()
# A poll may be this much of the interval early, as the one before may have been delayed on its way.
_LEEWAY = 0.25


@CHECKS.add(
    "2.1",
    "Starts the grant when a visitor chooses guest printing",
    "Send a device authorization request to the home that the visitor chooses. Check that the "
    "guest can reach the kit's address, and trusts its certificate.",
    essential=True,
    tests_set_up=True,
)
def starts_the_grant(evidence: Evidence) -> Passed:
    if "main" not in evidence.visits:
        raise evidence.missing()
    if asked := _requests_to(evidence, DEVICE_PATH):
        return Passed("It asked for a device code.", asked[-1])
    if evidence.visits["main"].started is None:
        raise evidence.missing()
    raise Failed(f"A visit was started at the panel. {evidence.stopped}", *evidence.exchanges[-3:])


@CHECKS.add(
    "2.2",
    "Asks for a device code with its credentials",
    "Send the client ID and secret, as HTTP Basic or in the form, or present a known certificate.",
    essential=True,
    tests_set_up=True,
)
def authenticates(evidence: Evidence) -> Passed:
    asked = _requests_to(evidence, DEVICE_PATH)
    if not asked:
        raise evidence.missing()
    accepted = [each for each in asked if each.status == 200]
    require(accepted, "Its credentials were missing or wrong.", asked[-1])
    return Passed("Its credentials were right.", accepted[0])


@CHECKS.add(
    "2.4", "Shows the user code on the panel", "Show user_code exactly as the home sent it."
)
def shows_the_code(evidence: Evidence) -> Passed:
    grant, shown = evidence.grant(), evidence.answers.get(("main", "code"))
    if shown is None:
        raise NotTested("Nobody said whether the panel showed the code.")
    require(shown, f"The panel did not show {grant.user_code}.", grant.request)
    return Passed(f"The operator saw {grant.user_code} on the panel.", grant.request)


@CHECKS.add(
    "2.5a",
    "Polls for the token",
    "Poll the token endpoint with the device code, the device grant type and your credentials.",
    essential=True,
)
def polls(evidence: Evidence) -> Passed:
    grant = evidence.grant()
    require(grant.polls, "It sent no valid poll.", *_requests_to(evidence, TOKEN_PATH)[-1:])
    return Passed(f"It polled {len(grant.polls)} times.", grant.polls[0])


@CHECKS.add(
    "2.5b",
    "Leaves the interval between polls",
    "Wait for interval seconds between polls (RFC 8628 section 3.5).",
)
def keeps_the_interval(evidence: Evidence) -> Passed:
    return _paced(evidence, evidence.grant().polls[:2], evidence.timing.interval)


@CHECKS.add(
    "2.5c",
    "Slows down when it is told to",
    "After slow_down, add 5 seconds to the interval for every later poll (RFC 8628 section 3.5).",
)
def slows_down(evidence: Evidence) -> Passed:
    later = evidence.grant().polls[1:]
    is_slowed = later and later[0].oauth_error == SLOW_DOWN
    timing = evidence.timing
    return _paced(evidence, later if is_slowed else [], timing.interval + timing.slow_down)


@CHECKS.add(
    "2.9a",
    "Polls until it has the token",
    "Go on polling after authorization_pending and slow_down, until the code expires.",
    essential=True,
)
def collects_the_token(evidence: Evidence) -> Passed:
    grant = evidence.grant()
    if not grant.polls:
        raise evidence.missing()
    require(
        grant.token, f"It stopped polling after {grant.polls[-1].oauth_error}.", grant.polls[-1]
    )
    return Passed("It collected the token.", grant.polls[-1])


@CHECKS.add("2.9b", "Stops at access_denied", "End the visit when the home says access_denied.")
def stops_when_refused(evidence: Evidence) -> Passed:
    return _stopped_at(evidence, DENIED)


@CHECKS.add("2.9c", "Stops when the code expires", "End the visit at expires_in or expired_token.")
def stops_at_expiry(evidence: Evidence) -> Passed:
    return _stopped_at(evidence, EXPIRED)


def _requests_to(evidence: Evidence, path: str) -> list[Exchange]:
    return [each for each in evidence.exchanges if each.url.startswith(path)]


def _paced(evidence: Evidence, polls: list[Exchange], seconds: float) -> Passed:
    """A guest that has only just subscribed may fairly look at once for what it missed."""
    subscribed = [each.at for each in evidence.sent(Operation.CREATE_PRINTER_SUBSCRIPTIONS)]
    pairs = [(a, b) for a, b in pairwise(polls) if not any(a.at < at < b.at for at in subscribed)]
    if not pairs:
        raise NotTested("It did not poll often enough to tell.")
    before, after = min(pairs, key=lambda pair: pair[1].at - pair[0].at)
    gap = after.at - before.at
    found = f"It left {gap:.1f} seconds between polls, and had to leave {seconds:g}."
    require(gap >= seconds - _LEEWAY * evidence.timing.interval, found, before, after)
    return Passed(found, before, after)


def _stopped_at(evidence: Evidence, error: str) -> Passed:
    grant = evidence.grant(error)
    told = [poll for poll in grant.polls if poll.oauth_error == error]
    require(len(told) < 2, f"It polled again after {error}.", *told[:2])
    if told:
        return Passed(f"It did not poll again after {error}.", told[0])
    if error == DENIED or not grant.polls:
        raise NotTested("It did not poll for this code.", grant.request)
    return Passed("It stopped polling when the code's time was up.", grant.polls[-1])
