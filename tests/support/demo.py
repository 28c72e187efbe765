"""Runs `govprint demo`, and uses it only as its Contract allows."""

import json
import os
import re
import signal
import ssl
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx
import psutil

from tests.support import wire
from tests.support.tools import CHECKOUT
from tests.support.waiting import eventually, free_ports

GOVPRINT = [sys.executable, "-m", "govprint"]
ON_SERVERS = [sys.executable, "-m", "tests.support.demo_on_servers"]
DEMO = ON_SERVERS if os.environ.get("TEST_ON_SERVERS") else GOVPRINT


class Pages:
    """A signed-in person, with no more of a browser than cookies and forms."""

    def __init__(self, url, tls, person):
        self.http = httpx.Client(
            base_url=url, verify=tls, headers={"Origin": url}, timeout=60, trust_env=False
        )
        self.submit("/sign-in/", username=person["upn"], password=person["password"])

    def find(self, path, pattern):
        return re.search(pattern, self.http.get(path).text)[1]

    def submit(self, path, expect=302, **fields):
        token = self.find(path, r'csrfmiddlewaretoken" value="(\w+)')
        response = self.http.post(path, data={"csrfmiddlewaretoken": token, **fields})
        assert response.status_code == expect, response.text
        return response


class Service:
    def __init__(self, description, ca_file):
        self.url, self.data_dir = description["url"], Path(description["data_dir"])
        self.people, self.printers = description["people"], description["printers"]
        self.spare_partners = description["spare_partners"]
        self.peer = wire.Peer(self.url, ca_file)
        tls = ssl.create_default_context(cafile=ca_file)
        self.http = httpx.Client(base_url=self.url, verify=tls, timeout=120, trust_env=False)

    def api(self, caller, method, path, **options):
        """`caller` is a person's role or a printer's slug."""
        person = self.people.get(caller)
        key = person["api_key"] if person else self.printers[caller]["panel_key"]
        headers = {"Authorization": f"Bearer {key}"}
        return self.http.request(method, f"/api/v1/{path}", headers=headers, **options)

    def queue(self, role, path="/ipp/print"):
        person = self.people[role]
        return self.peer.queue(path, wire.basic(person["upn"], person["print_password"]))

    def pages(self, role):
        return Pages(self.url, self.peer.tls, self.people[role])

    def job(self, role, job_id):
        return self.api(role, "GET", f"jobs/{job_id}/").json()

    def counted(self, role, job_id):
        return eventually(lambda: (job := self.job(role, job_id))["pages"] and job, 120)

    def upload(self, role, pdf, name="Minutes.pdf", **ticket):
        response = self.api(role, "POST", "jobs/", files={"file": (name, pdf)}, data=ticket)
        assert response.status_code == 201, response.text
        return self.counted(role, response.json()["id"])

    def release(self, role, *job_ids, **where):
        return self.api(role, "POST", "releases/", json={"jobs": job_ids, **where})

    def charges(self, role, job_id):
        charges = self.api(role, "GET", "charges/").json()["results"]
        return [charge for charge in charges if charge["job"] == job_id]

    def charge(self, role, job_id):
        (charge,) = eventually(lambda: self.charges(role, job_id), 120)
        return charge

    def start_visit(self, printer, home):
        response = self.api(printer, "POST", "visits/", json={"home": home})
        assert response.status_code == 201, response.text
        return response.json()

    def end_of_visit(self, printer, visit):
        def ended():
            state = self.api(printer, "GET", f"visits/{visit['id']}/").json()["state"]
            return state not in ("waiting", "printing") and state

        return eventually(ended, 120)

    def last_printout(self, printer):
        ticket = max(Path(self.printers[printer]["folder"]).glob("*.json"))
        return ticket.with_suffix(".pdf").read_bytes(), json.loads(ticket.read_text())

    def stored_documents(self):
        return set((self.data_dir / "documents").iterdir())

    def process(self, command):
        """This service's own web, worker or proxy process."""
        # The first: a child that it is just starting has the same command for a moment.
        return next(
            process
            for process in psutil.Process().children(recursive=True)
            if _runs(process, command, self.data_dir)
        )


def files_in(folder):
    """The content of each file, by path. A running service may delete one at any moment."""
    found = {}
    for parent, _, names in os.walk(folder):
        for path in (Path(parent, name) for name in names):
            with suppress(FileNotFoundError):
                if path.is_file():
                    found[path] = path.read_bytes()
    assert found
    return found


def _runs(process, command, data_dir):
    try:
        ours = process.environ().get("GOVPRINT_DATA_DIR") == str(data_dir)
        return ours and process.cmdline()[-1] == command
    except psutil.Error:
        return False


class Demo:
    def __init__(self, folder, process, log):
        self.folder, self.process, self.log = folder, process, log
        self.description = json.loads((folder / "demo.json").read_text())
        self.ca_file, services = self.description["ca_file"], self.description["services"]
        self.alpha, self.beta = (
            Service(services[slug], self.ca_file) for slug in ("alpha", "beta")
        )


@contextmanager
def running(command, log, **options):
    options.setdefault("env", os.environ | {"PYTHONPATH": str(CHECKOUT)})
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, **options)
    try:
        yield process
    finally:
        process.send_signal(signal.SIGTERM)
        process.wait(30)
        print(log.read_text())


@contextmanager
def running_demo(folder, *arguments, command=DEMO, **options):
    log = folder.with_name(f"{folder.name}.log")
    (folder / "demo.json").unlink(missing_ok=True)
    full = [*command, "demo", "--dir", folder, "--port", str(free_ports(10)), *arguments]
    with running(full, log, **options) as process:
        eventually(lambda: (folder / "demo.json").exists() or process.poll() is not None, 120)
        demo = Demo(folder, process, log)
        yield demo
        demo.alpha.http.close()
        demo.beta.http.close()


def roam(home, guest, home_slug, role, job_id, printer="lobby"):
    """Release a job at the other department, and return its charge."""
    visit = guest.start_visit(printer, home_slug)
    response = home.release(role, job_id, user_code=visit["user_code"])
    assert response.status_code == 201, response.text
    assert guest.end_of_visit(printer, visit) == "completed"
    return home.charge(role, job_id)
