"""Sends what the requests library asks for by way of `outbound.py`. Authlib is built on it.

Left to itself, requests prefers HTTP_PROXY and its kin to a session's own proxy, and cannot trust
an authority only through the proxy.
"""

from io import BytesIO
from typing import Any

import httpx
import requests
from requests.adapters import BaseAdapter
from requests.utils import DEFAULT_CA_BUNDLE_PATH, get_encoding_from_headers

from govprint.http.client import ANSWER_SECONDS
from govprint.http.outbound import outside_client
from govprint.http.tls import bundle_context

# requests adds the first from the environment's proxy after a redirect. The client sets the second.
_LEFT_OUT = ("proxy-authorization", "accept-encoding")


class OutboundAdapter(BaseAdapter):
    def send(
        self,
        request: requests.PreparedRequest,
        stream: bool = False,
        timeout: Any = None,
        verify: bool | str = True,
        cert: Any = None,
        proxies: Any = None,
    ) -> requests.Response:
        """Sends a small request. `verify` may name the authorities, but cannot turn checks off."""
        headers = {k: v for k, v in request.headers.items() if k.lower() not in _LEFT_OUT}
        tls = bundle_context(verify if isinstance(verify, str) else DEFAULT_CA_BUNDLE_PATH)
        try:
            with outside_client(tls, seconds=timeout or ANSWER_SECONDS) as http:
                answer = http.request(
                    str(request.method), str(request.url), headers=headers, content=request.body
                )
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise requests.ConnectionError(str(error), request=request) from error
        response = requests.Response()
        response.request, response.url = request, str(request.url)
        response.status_code, response.reason = answer.status_code, answer.reason_phrase
        response.headers.update(answer.headers)
        response.encoding = get_encoding_from_headers(response.headers)
        response.raw = BytesIO(answer.content)
        return response

    def close(self) -> None:
        """Does nothing, since each request has a connection of its own."""
