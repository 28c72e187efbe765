"""Every check of a Guest Service, with the rows that repeat or sum up other rows."""

from govprint.conformance.checks import Checklist, Level, in_order
from govprint.conformance.guest import (
    event_checks,
    fetch_checks,
    grant_checks,
    paper_checks,
    report_checks,
    transport_checks,
)
from govprint.conformance.guest.evidence import Evidence

_sums = Checklist[Evidence]()
_sums.repeat("1.1", "Is authorised by the device grant", "2.2", "2.5a", "2.9a")
_sums.repeat("1.2", "Reads about jobs over IPP INFRA", "5.7", "5.9")
_sums.repeat("1.3", "Takes jobs over IPP INFRA", "5.11", "5.12", "5.14")
_sums.repeat("1.4", "Prints PDF, with its options as IPP attributes", "8.1", "8.5", "8.6", "8.8")
_sums.repeat("1.5", "Reports in IPP attributes", "5.15", "5.16", "8.12", "8.13", "8.19")
_sums.repeat("2.10", "Uses the token over IPP", "5.7", "5.12")
_sums.repeat("3.2", "Polls for fetchable jobs", "5.5", "10.1")
_sums.repeat("3.5", "Asks for fetchable jobs with the token", "5.7")
_sums.repeat("3.8", "Makes the job for the printer where the visit began", "7.5")
_sums.repeat("3.10", "Acknowledges the job", "5.11")
_sums.repeat("3.11", "Asks for documents with the token", "5.12")
_sums.repeat("3.16", "Acknowledges each document", "5.14")
_sums.repeat("3.17", "Sends the job on to that printer", "3.9", "3.15")
_sums.repeat("3.19", "Tells the home that the job has completed", "5.16", "7.3")
_sums.repeat("8.17", "Sends the token on Get-Jobs and Fetch-Document", "5.7", "5.12")
_sums.repeat("E.6", "Is authorised by OAuth", "2.9a", "5.7")
_sums.repeat("S.1", "Uses TLS 1.2 or later throughout", "E.4")
_sums.repeat("S.2b", "Authenticates both ends by X.509", "S.2a", "E.3", level=Level.V1)

CHECKS = in_order(
    _sums,
    grant_checks.CHECKS,
    event_checks.CHECKS,
    fetch_checks.CHECKS,
    report_checks.CHECKS,
    paper_checks.CHECKS,
    transport_checks.CHECKS,
)
