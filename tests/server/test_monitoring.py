"""What the service tells whoever runs it."""

import json
import logging

from govprint.server.logs import Formatter


def test_readiness_names_what_is_failing_while_liveness_holds(site, settings, tmp_path):
    assert site.http("GET", "/health/ready")[0] == 200
    settings.DOCUMENTS_DIR = tmp_path / "unmounted"
    assert site.http("GET", "/health/ready")[::2] == (503, b'{"failing": ["documents"]}')
    assert (site.http("GET", "/health/live")[0], site.http("GET", "/metrics")[0]) == (200, 401)


def test_the_log_hides_what_a_library_might_quote():
    said = "At /ipp/personal/abc123 and /panel/a/?key=def456. Failing row contains (1, Secret plan)"
    line = json.loads(Formatter("alpha", True).format(logging.makeLogRecord({"msg": said})))
    assert not any(word in line["message"] for word in ("abc123", "def456", "Secret plan"))
    assert "/panel/a/" in line["message"]
