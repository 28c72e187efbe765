"""Checks a home's side of the device grant: table 2."""

from govprint.conformance.checks import Checklist, NotTested, Passed, listed, require
from govprint.conformance.exchanges import Exchange
from govprint.conformance.home.evidence import Evidence, fetchable_in
from govprint.conformance.home.oauth import seconds_in, string_in
from govprint.conformance.tokens import DENIED, EXPIRED, PENDING, SLOW_DOWN

CHECKS = Checklist[Evidence]()


@CHECKS.add(
    "2.2a",
    "Gives a device code to a registered guest",
    "Register the client for the device grant. Check its ID and secret, and any --scope it needs.",
    essential=True,
    tests_set_up=True,
)
def gives_a_code(evidence: Evidence) -> Passed:
    code = evidence.need("code")
    require(code.status == 200, code.outcome, code)
    return Passed("It accepted the guest's credentials.", code)


@CHECKS.add(
    "2.2b",
    "Turns away a guest with the wrong secret",
    "Authenticate the client at the device authorization endpoint (RFC 8628 section 3.1).",
)
def refuses_a_wrong_secret(evidence: Evidence) -> Passed:
    tried = evidence.need("wrong secret")
    if string_in(tried, "device_code"):
        # Some servers check the secret only when the code is exchanged, which is as safe.
        tried = evidence.need("wrong secret poll")
        require(
            tried.oauth_error not in (PENDING, SLOW_DOWN) and tried.status != 200,
            "It gave a code to a client with the wrong secret, and let that client poll.",
            evidence.need("wrong secret"),
            tried,
        )
    if tried.status >= 500 or not (tried.status or evidence.target.certificate):
        raise NotTested(tried.outcome, tried)
    return Passed(tried.outcome, tried)


@CHECKS.add(
    "2.3",
    "Answers with device_code, user_code and expires_in",
    "Answer the device authorization request with all three fields, in JSON.",
    essential=True,
)
def answers_in_full(evidence: Evidence) -> Passed:
    code = evidence.need("code")
    if code.status != 200:
        raise NotTested(code.outcome, code)
    missing = [name for name in ("device_code", "user_code") if not string_in(code, name)]
    missing += ["expires_in"] * (not seconds_in(code, "expires_in"))
    require(not missing, f"The answer has no usable {listed(missing, 'or')}.", code)
    return Passed(f"The code lasts {seconds_in(code, 'expires_in'):g} seconds.", code)


@CHECKS.add(
    "2.5",
    "Tells a polling guest that the person has not decided",
    "Answer HTTP 400 with authorization_pending until the person decides (RFC 8628 section 3.5).",
    essential=True,
)
def keeps_the_guest_waiting(evidence: Evidence) -> Passed:
    poll = evidence.need("early poll")
    is_success = poll.status == 200 and not poll.oauth_error
    require(not is_success, "It answered with success before anyone entered the code.", poll)
    require(poll.oauth_error in (PENDING, SLOW_DOWN), poll.outcome, poll)
    return Passed(poll.outcome, poll)


@CHECKS.add(
    "2.6",
    "Makes the person sign in",
    "Authenticate the person before taking a code from them.",
)
def makes_the_person_sign_in(evidence: Evidence) -> Passed:
    if "signed in" not in evidence.answers:
        raise evidence.missing()
    if evidence.answers["signed in"] is None:
        raise NotTested("Nobody said whether they had to sign in.")
    require(evidence.answers["signed in"], "It took the code from someone who had not signed in.")
    return Passed("The operator says that it took the code only from someone who had signed in.")


@CHECKS.add(
    "2.7",
    "Releases only the jobs that the person selects",
    "Offer a guest only the ticked jobs. First cancel any left released by an earlier run.",
    essential=True,
)
def releases_only_the_ticked_job(evidence: Evidence) -> Passed:
    listing = evidence.need_ok("list")
    offered = fetchable_in(listing)
    if not offered:
        raise evidence.missing()
    problem = f"The person ticked one of their two jobs, but {len(offered)} were offered."
    require(len(offered) == 1, problem, listing)
    return Passed("Of the person's two jobs, only one was offered.", listing)


@CHECKS.add(
    "2.8",
    "Takes the user code and the person's confirmation",
    "Let the person enter the user code and confirm, and then stop answering that it is pending.",
    essential=True,
)
def takes_the_code(evidence: Evidence) -> Passed:
    poll = _decided(evidence, "first")
    return Passed("The grant ended once the person had entered the code.", poll)


@CHECKS.add(
    "2.9a",
    "Issues an access token once the person confirms",
    "Answer the next poll with access_token and a token_type of Bearer (RFC 6749 section 5.1). "
    "Some servers deny a confirmed code if the kit was not given their --scope.",
    essential=True,
)
def issues_a_token(evidence: Evidence) -> Passed:
    poll = evidence.need("first")
    if _is_undecided(evidence, "first"):
        raise NotTested("The code was not entered in time.", poll)
    require(string_in(poll, "access_token"), f"No token came. {poll.outcome}", poll)
    require(string_in(poll, "token_type").lower() == "bearer", "token_type is not Bearer.", poll)
    return Passed("It issued a bearer token.", poll)


@CHECKS.add(
    "2.9b",
    "Answers access_denied when the person refuses",
    "Let the person refuse a code, and answer the guest's next poll with access_denied.",
)
def reports_a_refusal(evidence: Evidence) -> Passed:
    poll = _decided(evidence, "refusal")
    require(poll.oauth_error == DENIED, f"The person refused. {poll.outcome}", poll)
    return Passed(poll.outcome, poll)


@CHECKS.add(
    "2.9c",
    "Answers expired_token when the code has expired",
    "Answer a poll with expired_token once expires_in has passed.",
)
def reports_expiry(evidence: Evidence) -> Passed:
    poll = evidence.need("expiry")
    require(poll.oauth_error == EXPIRED, f"The code had expired. {poll.outcome}", poll)
    return Passed(poll.outcome, poll)


def _is_undecided(evidence: Evidence, name: str) -> bool:
    error = evidence.need(name).oauth_error
    return error in (PENDING, SLOW_DOWN) or (error == EXPIRED and not evidence.answers[name])


def _decided(evidence: Evidence, name: str) -> Exchange:
    """Returns the poll that ended a grant. A person who never came is not the home's fault."""
    poll = evidence.need(name)
    require(evidence.answers[name] is not False, "The home did not take the person's answer.", poll)
    if _is_undecided(evidence, name):
        require(not evidence.answers[name], "The person answered, but the grant stayed open.", poll)
        raise NotTested("The code was not entered in time.", poll)
    if not poll.status:
        raise NotTested(poll.outcome, poll)
    return poll
