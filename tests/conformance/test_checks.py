"""The kit has a check for each row of the paper, in each role that the row binds."""

import pytest

from govprint.conformance.guest.checklist import CHECKS as GUEST
from govprint.conformance.home.checklist import CHECKS as HOME

# Each row, in the paper's order: whom it binds (home, guest), its levels if not only MVP, and what
# it is about.
ROWS = {
    "1": "HG authorise; HG job information; HG job; HG format; HG report",
    "2": """G flow begins; HG code request; H code answer; G code shown; HG polling; H sign-in;
        H selection; H code entry; HG token or error; HG IPP begins""",
    "3": """G subscribe; G poll; H submit; H event; G list; H check token; H owner's jobs;
        G create job; G device set; G acknowledge job; G ask for documents; H check token;
        H return documents; G add documents; G documents added; G acknowledge documents;
        G forward; G printer's update; G proxy's update; H client's update; H completed;
        G poll on""",
    "4": "H Create-Job; H response; H Send-Document; H response; H Cancel-Job; H response",
    "5": """HG Create-Printer-Subscriptions; H response; HG Renew-Subscription;
        HG Cancel-Subscription; HG Get-Notifications; H response; HG Get-Jobs; H response;
        HG Fetch-Job; H response; HG Acknowledge-Job; HG Fetch-Document; H response;
        HG Acknowledge-Document; HG Update-Document-Status; HG Update-Job-Status""",
    "6": "HG charset; HG language; HG printer-uri; HG requesting-user-name",
    "7": "HG job-id; H job-name; HG job-state; HG job-state-reasons; HG output-device-uuid",
    "8": """HG document-format; H document-name; HG document-number; H document-job-id; HG copies;
        HG sides; HG V1 finishings; HG media; HG V1 number-up; H impressions;
        H V1 date-time-at-created; HG date-time-at-completed; HG impressions-completed;
        HG V1 job-media-sheets-completed; HG fetch-status-code; HG fetch-status-message;
        HG access-oauth-token; HG access-oauth-uri; HG output-device-uuid""",
    "9": """H printer-name; H MVP V1 authentication; H security; H versions; H format default;
        H formats; H operations; H V1 copies-default; H V1 copies-supported; H V1 sides-default;
        H V1 sides-supported; H V1 finishings-default; H V1 finishings-supported;
        H V1 media-default; H V1 media-supported; H document-access; H OAuth server; H features""",
    "10": "HG job-fetchable; HG document-fetchable; HG document-completed",
    "11": "H document-fetchable; HG job-impressions-completed",
    "12": "G colour; G duplex; G staple; G punch; G A3",
    "N": "H ippget; H ten events",
    "E": "HG HTTP/1.1; HG chunking; HG V1 mutual TLS; HG TLS 1.2; HG NCSC; HG oauth",
    "S": "HG TLS 1.2; HG V1 X.509; HG Basic",
}


@pytest.mark.parametrize(("role", "checks"), [("H", HOME), ("G", GUEST)])
def test_every_row_has_a_check_at_its_level_and_every_check_has_a_row(role, checks):
    expected = {
        (section, number, level)
        for section, rows in ROWS.items()
        for number, (roles, *words) in enumerate(map(str.split, rows.split(";")), start=1)
        for level in {"MVP", "V1"} & set(words) or {"MVP"}
        if role in roles
    }
    if role == "G":
        expected.add(("S", 2, "MVP"))  # Verifying the home is half of that row, and needs no V1.
    assert {(check.section, check.row, check.level) for check in checks} == expected


@pytest.mark.parametrize("checks", [HOME, GUEST])
def test_every_check_has_its_own_id_and_says_what_to_change(checks):
    remedies = {check.id: check.remedy for check in checks}
    assert len(remedies) == len(checks)
    assert all(remedies[part] for check in checks for part in check.parts or [check.id])
