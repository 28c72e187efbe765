"""The whole Home Service: a print host and a login host, each on a port of its own."""

import copy
import ssl
import threading
import time

from tests.support.other_home.ipp import InfrastructurePrinter
from tests.support.other_home.oauth import AuthorizationServer
from tests.support.other_home.transport import Listener, Response, http_refusal


class Outages:
    """An outage begins when its operation is first asked for."""

    def __init__(self, planned):
        self.planned, self.began = planned, {}

    def refusal(self, name):
        how, seconds = self.planned.get(name, (None, 0))
        return how if time.time() < self.began.setdefault(name, time.time()) + seconds else None


class HomeService:
    def __init__(self, switches, jobs, certificate_file, guest_certificate=None):
        """The file holds a key and a certificate for both localhost and 127.0.0.1."""
        tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        tls.load_cert_chain(certificate_file)
        tls.num_tickets = 0  # CUPS clients hang on TLS 1.3 session tickets.
        if guest_certificate:
            tls.verify_mode = ssl.CERT_OPTIONAL
            tls.load_verify_locations(cadata=guest_certificate)
        self.switches, self.lock, self.last_id = switches, threading.Lock(), 100
        self.print_host = Listener("localhost", tls, self._answer, switches.framing)
        self.login_host = Listener("127.0.0.1", tls, self._answer, switches.framing)
        hosts = [
            (self.login_host if part in switches.on_login_host else self.print_host).url
            for part in ("issuer", "endpoints")
        ]
        self.outages = Outages(switches.outages)
        self.oauth = AuthorizationServer(switches, *hosts)
        self.printer = InfrastructurePrinter(
            switches, self.oauth, self.outages, self.print_host.url
        )
        self.hold(jobs)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.print_host.close()
        self.login_host.close()
        for crash in self.print_host.crashes + self.login_host.crashes:
            raise crash

    def hold(self, jobs):
        """Keeps copies of these jobs, in place of any others, for the next token."""
        self.oauth.grants.clear()
        self.printer.jobs = copy.deepcopy(list(jobs))
        for job in self.printer.jobs:
            job.id = self.last_id = self.last_id + 1

    @property
    def refusals(self):
        return self.oauth.refusals + self.printer.refusals

    def _answer(self, listener, request):
        url = listener.url + request.target
        with self.lock:
            if url == self.printer.url:
                return self.printer.answer(request)
            if url == self.oauth.token_endpoint and (how := self.outages.refusal("token")):
                return http_refusal(how)
            return self.oauth.answer(url, request) or Response(self.switches.unknown_page)
