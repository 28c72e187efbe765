"""Two departments roam with tinyproxy between them."""

import os
from urllib.parse import urlsplit

from tests.support.demo import files_in, roam, running_demo
from tests.support.firewall import PASSWORD, USER, Tinyproxy
from tests.support.pdfs import make_pdf, page_texts
from tests.support.tools import CHECKOUT


def test_a_job_roams_through_the_proxy_with_mutual_tls(tmp_path):
    (tmp_path / "password").write_text(PASSWORD + "\n")
    with Tinyproxy(tmp_path) as proxy:
        environment = os.environ | {
            "PYTHONPATH": str(CHECKOUT),
            "GOVPRINT_LOG_LEVEL": "debug",
            "GOVPRINT_OUTBOUND_PROXY_URL": proxy.url,
            "GOVPRINT_OUTBOUND_PROXY_USER": USER,
            "GOVPRINT_OUTBOUND_PROXY_PASSWORD_FILE": str(tmp_path / "password"),
        }
        with running_demo(tmp_path / "demo", env=environment) as demo:
            alpha, beta = demo.alpha, demo.beta
            job = alpha.upload("staff", make_pdf(text="Outside"))
            assert roam(alpha, beta, "alpha", "staff", job["id"])["impressions"] == 1
            assert page_texts(beta.last_printout("lobby")[0]) == ["Outside 1"]

            # Metadata is on the main port. The demo's partners can do the rest only by mutual TLS.
            port = urlsplit(alpha.url).port
            assert {port, port + 2} <= set(proxy.ports())
            proxy.stop()
            assert beta.api("lobby", "POST", "visits/", json={"home": "alpha"}).is_error
    assert "Traceback" not in demo.log.read_text()
    assert PASSWORD not in demo.log.read_text()
    assert not any(PASSWORD.encode() in content for content in files_in(demo.folder).values())
