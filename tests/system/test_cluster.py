"""Two web nodes behind deploy/nginx.conf, two workers and two proxies, with documents in S3."""

import json
import sys
from contextlib import ExitStack
from types import SimpleNamespace
from urllib.parse import quote

import boto3
import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

from tests.support import wire
from tests.support.cluster import cluster, wait_until_ready
from tests.support.cups import ipptool, with_credentials
from tests.support.demo import roam, running
from tests.support.pdfs import make_pdf, page_texts
from tests.support.servers import PostgreSQL, Redis, query
from tests.support.tools import CHECKOUT, tool
from tests.support.waiting import eventually, free_ports, is_listening

METRICS_KEY = "a key for reading metrics"


def nginx_command(folder, member, nodes):
    text = (CHECKOUT / "deploy" / "nginx.conf").read_text()
    for theirs, ours in {
        "127.0.0.1:8641": f"127.0.0.1:{nodes[0]}",
        "127.0.0.1:8642": f"127.0.0.1:{nodes[1]}",
        "listen 443": f"listen 127.0.0.1:{member.port}",
        "listen 8443": f"listen 127.0.0.1:{member.mtls_port}",
        "/etc/govprint/tls.pem": str(member.certificate_file),
    }.items():
        assert theirs in text
        text = text.replace(theirs, ours)
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    temporary = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
    whole = f"daemon off; pid {folder}/nginx.pid; events {{}} http {{ {temporary}\n{text} }}"
    (folder / "nginx.conf").write_text(whole)
    return [tool("nginx"), "-e", "stderr", "-c", folder / "nginx.conf"]


@pytest.fixture(scope="module")
def estate(tmp_path_factory):
    folder, s3_port = tmp_path_factory.mktemp("cluster"), free_ports(3)
    nodes, endpoint = (s3_port + 1, s3_port + 2), f"http://127.0.0.1:{s3_port}"
    with ExitStack() as stack:
        moto = [sys.executable, "-m", "moto.server", "-H", "127.0.0.1", "-p", str(s3_port)]
        stack.enter_context(running(moto, folder / "s3.log"))
        servers = stack.enter_context(PostgreSQL("fsync=off")), stack.enter_context(Redis())
        made = stack.enter_context(cluster(folder / "demo", *servers))
        eventually(lambda: is_listening(s3_port), 60)
        s3 = boto3.client(
            "s3",
            "us-east-1",
            endpoint_url=endpoint,
            aws_access_key_id="a",
            aws_secret_access_key="b",
        )
        s3.create_bucket(Bucket="print")
        alpha = made.member(
            "alpha",
            S3_BUCKET="print",
            S3_ENDPOINT_URL=endpoint,
            S3_ACCESS_KEY_ID="a",
            S3_SECRET_ACCESS_KEY="b",
            TRUSTED_PROXIES="127.0.0.1",
            MTLS_LISTEN="none",
            METRICS_KEY=METRICS_KEY,
            LOG_LEVEL="info",
        )
        beta = made.member("beta")
        services = made.pair(alpha, beta)
        keys = {
            f"{name}_KEY_FILE".upper(): alpha.data_dir / "keys" / f"{name}.key"
            for name in ("secret", "service")
        }

        def node(command, name, **settings):
            """With a data folder of its own, as on another machine."""
            return made.run(alpha, command, name, DATA_DIR=folder / name, **keys, **settings)

        webs = [node("web", f"web-{port}", LISTEN=f"127.0.0.1:{port}") for port in nodes]
        proxies = [node("proxy", f"proxy-{number}") for number in range(2)]
        for number in range(2):
            node("worker", f"worker-{number}")
        for command in ("web", "worker", "proxy"):
            made.run(beta, command)
        eventually(lambda: all(map(is_listening, nodes)), 90)
        stack.enter_context(running(nginx_command(folder, alpha, nodes), folder / "nginx.log"))
        wait_until_ready(*services)
        yield SimpleNamespace(
            alpha=services[0],
            beta=services[1],
            member=alpha,
            made=made,
            nodes=nodes,
            webs=webs,
            proxies=proxies,
            s3=s3,
        )


def objects(estate):
    listed = estate.s3.list_objects_v2(Bucket="print").get("Contents", [])
    return {each["Key"] for each in listed}


def test_a_job_roams_through_nginx_with_no_sticky_routing(estate, tmp_path):
    alpha, staff = estate.alpha, estate.alpha.people["staff"]
    alpha.counted("staff", 1)
    before = objects(estate)
    (tmp_path / "Budget.pdf").write_bytes(
        make_pdf(3, text="Confidential", padding=bytes(2_000_000))
    )
    uri = with_credentials(alpha.peer.uri("/ipp/print"), staff["upn"], staff["print_password"])
    sent = ipptool(uri, "print-job.test", "-f", tmp_path / "Budget.pdf", seconds=30)
    assert sent.returncode == 0, sent.stdout
    job = alpha.counted("staff", alpha.api("staff", "GET", "jobs/").json()["results"][0]["id"])
    (key,) = objects(estate) - before
    assert estate.s3.get_object(Bucket="print", Key=key)["Body"].read(19) == b"govprint document 1"
    assert alpha.api("staff", "GET", f"jobs/{job['id']}/thumbnail/").content[8:12] == b"WEBP"

    assert roam(alpha, estate.beta, "alpha", "staff", job["id"])["impressions"] == 3
    assert page_texts(estate.beta.last_printout("lobby")[0])[0] == "Confidential 1"
    eventually(lambda: objects(estate) == before)
    for web in estate.webs:
        lines = [json.loads(line) for line in web.log.read_text().splitlines()]
        assert any(len(line["request_id"]) == 32 and "route" in line for line in lines)
        assert not any(
            word in web.log.read_text()
            for word in ("Budget", staff["print_password"], staff["api_key"])
        )


def test_sessions_and_throttles_are_shared_by_the_nodes(estate):
    pages = estate.alpha.pages("capped")
    assert {pages.http.get("/").status_code for _ in range(4)} == {200}
    assert pages.http.get("/release/?code=BBBB-BBBB").status_code == 404
    statuses = [
        estate.alpha.api("capped", "GET", "codes/BBBB-BBBB/").status_code for _ in range(10)
    ]
    assert statuses == [404] * 9 + [429]
    assert query(estate.member.settings["DATABASE_URL"], "SELECT * FROM people_attempt") == []


def test_a_client_cannot_forge_what_nginx_forwards(estate):
    forged = {
        "X-Client-Certificate": quote(estate.made.client_certificate("beta")),
        "Content-Type": "application/ipp",
    }
    body = wire.message(0x19, [(wire.URI, "printer-uri", "ipps://localhost/ipp/int_print")])
    assert estate.alpha.peer.http("POST", "/ipp/int_print", body, forged)[0] == 401
    assert (
        estate.alpha.peer.without_tls()
        .queue("/ipp/print")("Get-User-Printer-Attributes")
        .http_status
        == 426
    )


def test_metrics_need_their_key(estate):
    url = f"http://127.0.0.1:{estate.nodes[0]}/metrics"
    assert httpx.get(url, trust_env=False).status_code == 401
    text = httpx.get(url, headers={"Authorization": f"Bearer {METRICS_KEY}"}, trust_env=False).text
    samples = {
        each.name for family in text_string_to_metric_families(text) for each in family.samples
    }
    assert samples >= {
        "govprint_jobs",
        "govprint_work_delay_seconds",
        "govprint_request_seconds_count",
    }


def test_a_node_with_a_key_of_its_own_refuses_to_start(estate, tmp_path):
    stray = estate.made.run(estate.member, "worker", "stray", DATA_DIR=tmp_path / "data")
    assert stray.popen.wait(60) == 1
    assert "Every machine needs the same GOVPRINT_SERVICE_KEY" in stray.log.read_text()


def test_one_proxy_follows_a_home_and_the_rest_carry_on_when_nodes_die(estate):
    def following():
        return [
            proxy for proxy in estate.proxies if "Following the home beta" in proxy.log.read_text()
        ]

    (leader,) = eventually(following)
    leader.kill()
    estate.webs[0].kill()
    eventually(lambda: len(following()) == 2)
    assert roam(estate.beta, estate.alpha, "beta", "staff", 1)["impressions"] == 2
