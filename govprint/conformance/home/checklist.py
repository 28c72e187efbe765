"""Every check of a Home Service, with the rows that repeat or sum up other rows."""

from govprint.conformance.checks import Checklist, Level, in_order
from govprint.conformance.home import (
    attribute_checks,
    event_checks,
    fetch_checks,
    grant_checks,
    print_server_checks,
    printer_checks,
    ticket_checks,
    transport_checks,
)
from govprint.conformance.home.evidence import Evidence

_sums = Checklist[Evidence]()
_sums.repeat("1.1", "Authorises by the device grant", "2.2a", "2.3", "2.8", "2.9a")
_sums.repeat("1.2", "Describes jobs over IPP INFRA", "5.8", "5.10")
_sums.repeat("1.3", "Hands over jobs over IPP INFRA", "5.11", "5.13", "5.14")
_sums.repeat("1.4", "Gives PDF, with its options as IPP attributes", "8.1", "8.5", "8.6", "8.8")
_sums.repeat("1.5", "Takes reports as IPP attributes", "5.15", "5.16")
_sums.repeat("2.10", "The token opens the jobs over IPP", "5.7", "5.12")
_sums.repeat("3.4", "Announces that a job is fetchable", "10.1")
_sums.repeat("3.13", "Returns the documents", "5.13")
_sums.repeat("8.17", "Takes the token on Get-Jobs and Fetch-Document", "5.7", "5.12")
_sums.repeat("E.6", "Authorises by OAuth", "5.7", "3.6", "3.12a")
_sums.repeat("S.1", "Uses TLS 1.2 or later throughout", "E.4", "9.3")
_sums.repeat("S.2", "Authenticates both ends by X.509", "E.3", level=Level.V1)

CHECKS = in_order(
    _sums,
    grant_checks.CHECKS,
    fetch_checks.CHECKS,
    print_server_checks.CHECKS,
    event_checks.CHECKS,
    attribute_checks.CHECKS,
    ticket_checks.CHECKS,
    printer_checks.CHECKS,
    transport_checks.CHECKS,
)
