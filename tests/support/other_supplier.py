"""Somebody else's Guest Service, written from docs/interoperability.md.

It imports nothing from govprint, and a test holds it to that.
"""

import json
import time
import uuid
from datetime import UTC, datetime
from urllib.parse import urlencode, urlsplit

from tests.support import wire
from tests.support.wire import DATE, DOCUMENT, ENUM, INTEGER, JOB, KEYWORD, SUBSCRIPTION, URI

INFRASTRUCTURE_PRINTER = "/ipp/int_print"


class GuestService:
    def __init__(self, home, client_id, client_secret):
        self.home, self.client_id, self.client_secret = home, client_id, client_secret
        self.identity = wire.basic(client_id, client_secret)
        self.printer_uuid = uuid.uuid4().urn
        self.metadata = json.loads(home.http("GET", "/.well-known/oauth-authorization-server")[2])

    def post(self, endpoint, form, authorization=None):
        headers = {
            "Content-Type": "application/x-www-form-urlencoded",
            "Authorization": self.identity if authorization is None else authorization,
        }
        path = urlsplit(self.metadata[endpoint]).path
        status, _, body = self.home.http("POST", path, urlencode(form), headers)
        return status, json.loads(body)

    def ask_for_code(self, name_printer=True):
        printer = {
            "output_device_uuid": self.printer_uuid,
            "output_device_name": "Reception",
            "output_device_location": "North wing",
        }
        status, codes = self.post("device_authorization_endpoint", printer if name_printer else {})
        assert status == 200, codes
        return codes

    def poll(self, codes):
        grant = "urn:ietf:params:oauth:grant-type:device_code"
        form = {"grant_type": grant, "device_code": codes["device_code"]}
        return self.post("token_endpoint", form)[1]

    def wait_for_token(self, codes):
        while "access_token" not in (answer := self.poll(codes)):
            assert answer["error"] == "authorization_pending"
            time.sleep(codes["interval"])
        return answer["access_token"]

    def ipp(self, operation, *attributes, token=None, printer=None, **options):
        """With a token as Bearer, or else under our own identity."""
        queue = self.home.queue(
            INFRASTRUCTURE_PRINTER, f"Bearer {token}" if token else self.identity
        )
        device = (URI, "output-device-uuid", printer or self.printer_uuid)
        return queue(operation, device, *attributes, **options)

    def subscribe(self, *events):
        template = [(KEYWORD, "notify-pull-method", "ippget"), (KEYWORD, "notify-events", *events)]
        answer = self.ipp("Create-Printer-Subscriptions", groups=[(SUBSCRIPTION, template)])
        return answer.ok()["notify-subscription-id"]

    def notifications(self, subscription, first=1, wait=False):
        return self.ipp(
            "Get-Notifications",
            (INTEGER, "notify-subscription-ids", subscription),
            (INTEGER, "notify-sequence-numbers", first),
            (wire.BOOLEAN, "notify-wait", wait),
        )

    def fetchable(self, token, **options):
        answer = self.ipp("Get-Jobs", (KEYWORD, "which-jobs", "fetchable"), token=token, **options)
        return answer.ok().all("job-id")

    def take(self, job, token):
        """Every answer on the way, the last being the first document's."""
        described = self.ipp("Fetch-Job", job=job, token=token).ok()
        answers = [described, self.ipp("Acknowledge-Job", job=job, token=token).ok()]
        for number in range(described["number-of-documents"], 0, -1):
            document = (INTEGER, "document-number", number)
            fetched = self.ipp("Fetch-Document", document, job=job, token=token).ok()
            answers += [
                self.ipp("Acknowledge-Document", document, job=job, token=token).ok(),
                fetched,
            ]
        return answers

    def report_document(self, job, *status, number=1):
        document = (INTEGER, "document-number", number)
        return self.ipp("Update-Document-Status", document, job=job, groups=[(DOCUMENT, status)])

    def report(self, job, *status, state=wire.COMPLETED, when=None):
        ending = [
            (ENUM, "output-device-job-state", state),
            (DATE, "date-time-at-completed", when or datetime.now(UTC)),
        ]
        return self.ipp("Update-Job-Status", job=job, groups=[(JOB, [*ending, *status])])
