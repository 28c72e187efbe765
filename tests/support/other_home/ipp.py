"""The Infrastructure Printer: the checks on every request, and the choice of an operation."""

import struct

from tests.support import wire
from tests.support.other_home import fetching, reports
from tests.support.other_home.access import check_access
from tests.support.other_home.descriptions import printer_attributes, requested
from tests.support.other_home.messages import Call, Reply
from tests.support.other_home.switches import ANOTHER_PRINTER, EMPTY, FETCHING, REPORTS, Refused
from tests.support.other_home.transport import Response, http_refusal
from tests.support.wire import BAD_REQUEST, INTEGER, NOT_FOUND

# The operation attributes that tables 5 and 6 name, with those that RFC 8011 requires.
_IN_THE_PAPER = {
    "attributes-charset", "attributes-natural-language", "printer-uri", "requesting-user-name",
    "job-id", "document-number", "output-device-uuid", "job-state-reasons", "access-oauth-token",
    "access-oauth-uri", "notify-subscription-ids", "requested-attributes", "limit",
}  # fmt: skip


class InfrastructurePrinter:
    def __init__(self, switches, oauth, outages, host_url):
        self.switches, self.oauth, self.outages = switches, oauth, outages
        self.url = host_url + switches.printer_path
        self.uri = self.url.replace("https", switches.printer_scheme or "ipps", 1)
        self.jobs, self.devices, self.refusals = [], {}, []
        self.log = []
        """Each operation that was asked for, with how it was answered."""
        self.answers_to_lose = set(switches.loses_answer_to)

    @property
    def age(self):
        """The seconds since the token was issued, which is when the jobs were released."""
        return self.oauth.seconds_since_token()

    def job(self, call):
        for job in self.jobs:
            if job.id == call.get("job-id"):
                return job
        raise Refused(NOT_FOUND if call.get("job-id") else BAD_REQUEST, "No such job.")

    def document(self, call):
        job, number = self.job(call), call.get("document-number")
        if not number:
            raise Refused(BAD_REQUEST, "document-number is missing.")
        if number > len(job.arrived(self.age)):
            raise Refused(self.switches.past_last_document, "No such document.")
        return job, job.documents[number - 1]

    def answer(self, request):
        if request.method != "POST" or request.headers.get_content_type() != "application/ipp":
            return Response(400)
        try:
            call = Call(request)
        except (struct.error, IndexError):
            return Response(400)
        try:
            self._check(call)
            reply = _OPERATIONS[call.operation](self, call)
            self.log.append(call.operation)
            self._after(call)
        except Refused as refusal:
            how = f"{refusal.how:#06x}" if isinstance(refusal.how, int) else refusal.how
            self.log.append(f"{call.operation} refused with {how}: {refusal.why}")
            self.refusals.append(self.log[-1])
            if not (reply := _ipp_refusal(call, refusal)):
                return http_refusal(refusal.how)
        if self.switches.notes_ignored_attributes and reply.status == wire.OK:
            reply.ignored += sorted(call.attributes.keys() - _IN_THE_PAPER)
        version = (1, 1) if self.switches.refuses_ipp_2 else call.message.version
        is_lost = call.operation in self.answers_to_lose and reply.status == wire.OK
        self.answers_to_lose -= {call.operation} if is_lost else set()
        return Response(200, reply.encoded(call, version), self.switches.ipp_type, {}, is_lost)

    def _check(self, call):
        switches, operation = self.switches, call.operation
        if how := self.outages.refusal(operation):
            raise Refused(how, "Try again later.")
        if switches.refuses_ipp_2 and call.message.version[0] > 1:
            raise Refused(switches.refuses_ipp_2, "Bad request.")
        if list(call.attributes)[:2] != ["attributes-charset", "attributes-natural-language"]:
            raise Refused(BAD_REQUEST, "The charset and the language must come first.")
        if call.message.request_id < 1 or not call.get("printer-uri"):
            raise Refused(BAD_REQUEST, "The request has no id or no target.")
        if switches.printer_scheme and call.get("printer-uri") != self.uri:
            raise Refused(NOT_FOUND, "No such printer.")
        if operation in switches.unsupported or operation not in _OPERATIONS:
            raise Refused(wire.NO_SUCH_OPERATION, "No such operation.")
        check_access(switches, self.oauth, call)
        device = call.get("output-device-uuid")
        if not device and operation in switches.device_for:
            raise Refused(BAD_REQUEST, "output-device-uuid is missing.")
        needs_device = operation in switches.device_for and operation in FETCHING | REPORTS
        if switches.unknown_device and needs_device and device not in self.devices:
            raise Refused(switches.unknown_device, "No such device.")

    def _after(self, call):
        """What the person does at home while the guest is at work."""
        if call.operation == self.switches.revoked_after and self.age >= 0:
            self.oauth.grants[-1].is_revoked = True
        for job in self.jobs:
            if call.operation == job.canceled_after and call.get("job-id") in (None, job.id):
                job.state = wire.CANCELED
            if call.operation == job.taken_after and call.get("job-id") == job.id:
                job.state, job.device = wire.PROCESSING, ANOTHER_PRINTER


def _ipp_refusal(call, refusal):
    """Returns None for a refusal that is made in HTTP."""
    if refusal.how == EMPTY and call.operation == "Get-Jobs":
        return Reply()
    status = NOT_FOUND if refusal.how == EMPTY else refusal.how
    if isinstance(status, str):
        return None
    message = [(wire.TEXT, "status-message", refusal.why)]
    return Reply(attributes=message, ignored=refusal.unsupported, status=status)


def get_printer_attributes(printer, call):
    described = printer_attributes(printer.switches, printer.oauth, printer.uri)
    return Reply([(wire.PRINTER, requested(call, "printer", described, []))])


def update_output_device_attributes(printer, call):
    if not call.group(wire.PRINTER):
        raise Refused(BAD_REQUEST, "The device has no attributes.")
    printer.devices.setdefault(call.get("output-device-uuid"), {}).update(call.group(wire.PRINTER))
    return Reply()


def deregister_output_device(printer, call):
    if printer.devices.pop(call.get("output-device-uuid"), None) is None:
        raise Refused(NOT_FOUND, "No such device.")
    return Reply()


def create_printer_subscriptions(printer, call):
    if call.group(wire.SUBSCRIPTION).get("notify-pull-method") != ["ippget"]:
        raise Refused(BAD_REQUEST, "Only ippget is offered.")
    lease = (INTEGER, "notify-lease-duration", printer.switches.lease_seconds)
    return Reply([(wire.SUBSCRIPTION, [(INTEGER, "notify-subscription-id", 1), lease])])


def renew_subscription(printer, call):
    for tag in (wire.OPERATION, wire.SUBSCRIPTION):
        if "notify-lease-duration" in call.group(tag) and tag != printer.switches.renewal_group:
            raise Refused(BAD_REQUEST, "Bad notify-lease-duration.")
    return Reply()


def get_notifications(printer, call):
    """Gives one event for each job that is fetchable now, numbered by the job's id."""
    first = call.get("notify-sequence-numbers") or 1
    events = [
        [
            (INTEGER, "notify-subscription-id", 1),
            (INTEGER, "notify-sequence-number", job.id),
            (wire.KEYWORD, "notify-subscribed-event", "job-fetchable"),
            (INTEGER, "notify-job-id", job.id),
        ]
        for job in printer.jobs
        if job.is_fetchable(printer.age) and job.id >= first
    ]
    return Reply([(wire.EVENT, event) for event in events], [(INTEGER, "notify-get-interval", 1)])


_OPERATIONS = {
    "Get-Printer-Attributes": get_printer_attributes,
    "Update-Output-Device-Attributes": update_output_device_attributes,
    "Deregister-Output-Device": deregister_output_device,
    "Create-Printer-Subscriptions": create_printer_subscriptions,
    "Renew-Subscription": renew_subscription,
    "Cancel-Subscription": lambda printer, call: Reply(),
    "Get-Notifications": get_notifications,
    "Get-Jobs": fetching.get_jobs,
    "Get-Job-Attributes": fetching.get_job_attributes,
    "Get-Documents": fetching.get_documents,
    "Get-Document-Attributes": fetching.get_document_attributes,
    "Fetch-Job": fetching.fetch_job,
    "Acknowledge-Job": fetching.acknowledge_job,
    "Fetch-Document": fetching.fetch_document,
    "Acknowledge-Document": fetching.acknowledge_document,
    "Update-Document-Status": reports.update_document_status,
    "Update-Job-Status": reports.update_job_status,
}
