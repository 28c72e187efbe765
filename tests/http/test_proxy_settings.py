import os
import subprocess
from base64 import b64decode

import pytest
from django.core.exceptions import ImproperlyConfigured

from govprint.http.outbound import proxy_for
from govprint.http.proxy_settings import read_proxy
from tests.support.demo import GOVPRINT
from tests.support.tools import CHECKOUT

URL = "http://proxy.example:3128"


@pytest.mark.parametrize(
    ("exceptions", "direct", "proxied"),
    [
        ("beta.example", "https://print.beta.example", "https://notbeta.example"),
        (".beta.example", "https://beta.example/", "https://beta.example.org"),
        ("*.Beta.EXAMPLE.", "https://A.b.beta.example./", "https://example"),
        ("beta.example:443", "https://beta.example", "https://beta.example:8443"),
        ("beta.example:631", "ipps://beta.example/ipp", "https://beta.example"),
        ("a.example,, b.example\tc", "https://c", "https://d.example"),
        ("bücher.example", "https://xn--bcher-kva.example", "https://bucher.example"),
        ("10.1.2.3", "https://10.1.2.3:8443", "https://110.1.2.3"),
        ("10.1.2.3:8443", "https://10.1.2.3:8443", "https://10.1.2.3"),
        ("10.1.2.3/16", "https://10.1.200.1", "https://10.2.0.1"),
        ("127.0.0.0/8", "https://127.0.0.1", "https://localhost"),
        ("FD00:0::1", "https://[fd00::1]:8443", "https://[fd00::2]"),
        ("[fd00::1]:8443", "https://[fd00::1]:8443", "https://[fd00::1]"),
        ("fd00::/8", "ipp://[fd12::9]", "https://10.0.0.1"),
        ("*:631", "ipp://printer", "https://printer"),
        ("", "http://localhost:8000/hook", "https://localhost:8000/hook"),
        ("", "http://[::1]/hook", "http://localhost.example/hook"),
    ],
)
def test_exceptions_are_read_as_people_write_them(settings, exceptions, direct, proxied):
    settings.OUTBOUND_PROXY = read_proxy(URL, "print", "secret", exceptions=exceptions)
    assert (proxy_for(direct), proxy_for(proxied)) == ("", URL)


@pytest.mark.parametrize("proxy", [None, read_proxy(URL, exceptions="a.example, *")])
def test_with_no_proxy_or_a_star_everything_goes_direct(settings, proxy):
    settings.OUTBOUND_PROXY = proxy
    assert proxy_for("https://beta.example") == proxy_for("https://[fd00::1]") == ""


def test_credentials_in_the_url_are_decoded_and_never_shown():
    proxy = read_proxy("HTTPS://ALPHA%5Cprint:p%40ss:w%2F%C2%A3@[fd00::1]/")
    assert b64decode(proxy.authorization.split()[1]).decode() == "ALPHA\\print:p@ss:w/£"
    assert proxy.address == "https://[fd00::1]:443"
    assert proxy.authorization.split()[1] not in repr(proxy)


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        ({"url": "proxy.example:3128"}, "URL must be like http://"),
        ({"url": "socks5://print:hunter2@proxy.example"}, "URL must be like"),
        ({"url": "http://print:hunter2#1@proxy.example"}, "URL must be like"),
        ({"url": "http://print:12/hunter2@proxy.example"}, "URL must be like"),
        ({"url": "http://print:[hunter2]@proxy.example:99999"}, "URL must be like"),
        ({"url": "http://proxy.example/proxy.pac"}, "URL must be like"),
        ({"url": "http://proxy..example"}, "URL must be like"),
        ({"url": "", "user": "print", "password": "hunter2"}, "URL must be set"),
        ({"url": "http://print:hunter2@proxy.example", "password": "b"}, "Give them once"),
        ({"password": "hunter2"}, "USER must be set"),
        ({"user": "print"}, "PASSWORD must be set"),
        ({"user": "print:hunter2", "password": "b"}, "USER cannot have a colon"),
        ({"authority_file": "/no/such.pem"}, "AUTHORITY_FILE cannot be read"),
        ({"authority_file": __file__}, "AUTHORITY_FILE must hold certificates"),
        *(
            ({"exceptions": f"a.example {entry}"}, f"EXCEPTIONS must be like .*'{entry[:3]}")
            for entry in ("10.0.0.0/33", "10.1.*", "10.1.2.300", "https://b", "bbb:0", "a;b")
        ),
    ],
)
def test_a_bad_setting_is_named_without_the_password(given, complaint):
    with pytest.raises(ImproperlyConfigured, match=complaint) as raised:
        read_proxy(**{"url": URL} | given)
    assert "hunter2" not in str(raised.value)
    assert raised.value.__context__ is None or raised.value.__suppress_context__


def test_a_bundle_may_have_comments_in_any_language(tmp_path, theirs, firewalls):
    (tmp_path / "bundle").write_text(f"# Tŷ\n{theirs.pem}# Főtanúsítvány\n{firewalls.pem}")
    proxy = read_proxy(URL, authority_file=str(tmp_path / "bundle"))
    assert proxy.authorities.split() == (theirs.pem + firewalls.pem).split()


@pytest.mark.slow
def test_a_bad_setting_stops_the_service_with_one_sentence(tmp_path):
    environment = os.environ | {
        "PYTHONPATH": str(CHECKOUT),
        "GOVPRINT_DATA_DIR": str(tmp_path),
        "GOVPRINT_OUTBOUND_PROXY_URL": "http://print:hunter2#1@127.0.0.1:3128",
    }
    ended = subprocess.run([*GOVPRINT, "check"], env=environment, capture_output=True, text=True)
    assert ended.returncode
    assert "GOVPRINT_OUTBOUND_PROXY_URL must be like" in ended.stderr
    assert "hunter2" not in ended.stderr
    assert "Traceback" not in ended.stderr
