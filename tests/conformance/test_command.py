"""The command itself, as a person or a script runs it."""

import json
import os
import re
import signal
import socket
import subprocess
import sys

import pytest

from govprint.conformance import command
from govprint.conformance.certificates import issue
from govprint.conformance.checks import Stopped
from govprint.conformance.guest.evidence import USER
from govprint.conformance.operators import Script, Step
from tests.support import firewall
from tests.support.breakable_home import SECRET, refusing, serving
from tests.support.demo import GOVPRINT
from tests.support.tools import CHECKOUT
from tests.support.waiting import free_ports

HOME = ["home", "--url", "https://localhost:1", "--client-id", "kit", "--user", USER]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs the command in this process, with nobody at the terminal."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "stdin", None)
    handler = signal.getsignal(signal.SIGTERM)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            command.main(["conformance", *map(str, arguments)])
        return ended.value.code, "".join(capsys.readouterr())

    yield run
    signal.signal(signal.SIGTERM, handler)


def flags_for(home):
    target = home.target
    where = ["--url", target.url, "--ca-file", target.ca_file]
    return ["home", *where, "--client-id", target.client_id, "--user", USER]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["home"], "Give --url, --client-id, --user and --client-secret."),
        (["home", "--url", "http://localhost"], "must be an https:// address"),
        (["home", "--url", "https://a:hunter22@localhost"], "with no password"),
        ([*HOME, "--client-secret-file", "none"], "The secret in none cannot be read"),
        ([*HOME, "--client-secret", "s", "--print-server", "p"], "Give --print-server-secret."),
        ([*HOME, "--client-secret", "s", "--ca-file", "none"], "none holds no certificate"),
        ([*HOME, "--certificate", __file__], "is not a PEM certificate"),
        (
            [*HOME, "--client-secret", "s", "--proxy", "socks5://a:hunter22@localhost"],
            "A proxy must be",
        ),
        ([*HOME, "--client-secret", "s", "--html", "none/a.html"], "be written to none/a.html"),
        ([*HOME, "--client-secret", "s", "--dir", f"{__file__}/a"], "cannot keep its files in"),
        (["home", "--demo", "none"], "none has no usable demo.json"),
        (["home", "--timeout", "0"], "must be a number of seconds"),
        (["guest", "--listen", "8650"], "must be HOST:PORT"),
        (["guest", "--listen", "0.0.0.0:8650"], "Give --url"),
        (["guest", "--url", "https://localhost/kit"], "must have no path"),
        (["guest", "--lacks", "wings"], "must be some of colour,duplex"),
    ],
)
def test_a_wrong_option_is_named(run, arguments, message):
    status, said = run(*arguments)
    assert (status, message in said, "hunter22" in said) == (2, True, False), said


@pytest.mark.parametrize("role", ["home", "guest"])
def test_a_demo_that_has_stopped_is_named_and_gives_no_report(run, tmp_path, role):
    (tmp_path / "ca.pem").write_text(issue(tmp_path / "server.pem", "localhost"))
    service = {"url": f"https://localhost:{free_ports(1)}", "people": {}, "printers": {}}
    demo = {"ca_file": "ca.pem", "services": dict.fromkeys(("alpha", "beta"), service)}
    (tmp_path / "demo.json").write_text(json.dumps(demo))
    status, said = run(role, "--demo", tmp_path)
    assert (status, said.count("\n"), "does not answer" in said) == (2, 1, True)


def test_a_port_in_use_is_named(run):
    with socket.create_server(("localhost", 0)) as taken:
        address = f"localhost:{taken.getsockname()[1]}"
        status, said = run("guest", "--listen", address)
    assert (status, f"cannot listen on {address}" in said) == (2, True)


def test_a_guest_is_told_what_to_enter_which_lasts_between_runs(run, tmp_path):
    port, folder = free_ports(1), tmp_path / "govprint-conformance"
    arguments = ["guest", "--listen", f"localhost:{port}", "--wait", 0.01, "--timeout", 0.01]
    status, said = run(*arguments)
    kept = [(folder / name).read_text() for name in ("client-secret", "authority.pem")]
    assert status == 3
    assert f"ipps://localhost:{port}/ipp/int_print" in said
    assert str(folder / "client-secret") in said
    assert kept[0] not in said
    assert (folder / "client-secret").stat().st_mode & 0o077 == 0
    run(*arguments)
    assert [(folder / name).read_text() for name in ("client-secret", "authority.pem")] == kept


@pytest.mark.parametrize("way", ["variable", "variable's file", "file"])
def test_a_secret_may_come_from_a_file_or_the_environment(run, tmp_path, monkeypatch, way):
    (tmp_path / "secret").write_text(f"{SECRET}\r\n", "utf-8-sig")  # As Windows may save it.
    more = ["--client-secret-file", "secret"] if way == "file" else []
    if way == "variable":
        monkeypatch.setenv("GOVPRINT_CONFORMANCE_CLIENT_SECRET", SECRET)
    elif way != "file":
        monkeypatch.setenv("GOVPRINT_CONFORMANCE_CLIENT_SECRET_FILE", "secret")
    with serving(tmp_path) as home:
        status, said = run(*flags_for(home), *more, "--wait", 0.01)
    assert (status, bool(re.search(r"pass +2\.2a", said))) == (3, True)


def test_a_failure_gives_status_1_and_both_files(run, tmp_path):
    with serving(tmp_path, refusing(None)) as home:
        files = ["--junit", "a.xml", "--html", "a.html", "--wait", 0.01]
        status, _ = run(*flags_for(home), "--client-secret", SECRET, *files)
    assert status == 1
    assert all("will not roam" in (tmp_path / name).read_text() for name in ("a.xml", "a.html"))


@pytest.mark.parametrize("way", ["flag", "variable"])
def test_it_goes_through_a_proxy(run, tmp_path, monkeypatch, way):
    with firewall.Tinyproxy(tmp_path) as proxy, serving(tmp_path) as home:
        url = proxy.url.replace("//", f"//{firewall.USER}:{firewall.PASSWORD}@")
        if way == "variable":
            monkeypatch.setenv("HTTPS_PROXY", url)
        more = ["--proxy", url] if way == "flag" else []
        _, said = run(*flags_for(home), "--client-secret", SECRET, "--wait", 0.01, *more)
        assert (
            proxy.ports().count(home.listener.server_address[1])
            >= len(home.evidence.handshakes)
            > 2
        )
    assert re.search(r"pass +2\.3", said)


def test_a_script_reads_each_step_and_answers_by_its_status(tmp_path):
    program = tmp_path / "script"
    code = "import json, sys; step = json.load(sys.stdin); sys.exit(step[step['step']])"
    program.write_text(f"#!{sys.executable}\n{code}\n")
    program.chmod(0o700)
    answers = [Script(program, 30)(Step("status", "", {"status": each})) for each in (0, 1, 2)]
    assert answers == [True, False, None]
    with pytest.raises(Stopped, match="cannot be run"):
        Script(tmp_path / "none", 30)(Step("status", ""))


@pytest.mark.slow
def test_a_person_who_follows_its_words_learns_that_the_home_will_roam(tmp_path):
    environment = {"PYTHONPATH": str(CHECKOUT), "HOME": str(tmp_path / "home"), "PATH": os.defpath}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with serving(tmp_path) as home:
        arguments = [*GOVPRINT, "conformance", *flags_for(home), "--client-secret", SECRET]
        with subprocess.Popen(arguments, cwd=tmp_path, env=environment, text=True, **pipes) as kit:
            kit.stdin.write("\n\nmaybe\ny\n")
            kit.stdin.close()
            told = ""
            for line in kit.stderr:
                told += f" {line.strip()}"
                if line.startswith("  /"):
                    unusual = {
                        "copies": 3,
                        "sides": "two-sided-long-edge",
                        "media": "iso_a3_297x420mm",
                    }
                    ticket = unusual if "as 3 copies, two-sided and on A3" in told else {}
                    home.operator(Step("hold", "", {"file": line.strip(), "ticket": ticket}))
                elif line.startswith("  Code:"):
                    facts = {"user_code": line.split()[1]}
                    if ticked := re.search(r"Tick only (\S+),", told):
                        facts["file"] = str(tmp_path / "govprint-conformance" / ticked[1])
                    home.operator(Step("approve" if ticked else "refuse", "", facts))
                else:
                    continue
                told = ""
            report = kit.stdout.read()
    assert report.splitlines()[-1].startswith("Yes: this Home Service will roam at MVP level")
    assert re.search(r"pass +2\.6", report)
    assert kit.returncode == 0
    assert not (tmp_path / "home").exists()  # It made no data folder.
