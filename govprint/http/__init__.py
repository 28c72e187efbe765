"""HTTP as every part of the service uses it: the client, TLS, ASGI and our own addresses.

For requests that we make, start at `client.py`, and at `outbound.py` for those that may go through
the department's proxy. For those that we answer, `asgi.py` reads and writes the messages, and the
server itself is in `govprint/server/http/`.

A request to another system takes its TLS context from `tls.py`, and limits what it reads:

    from govprint.http.client import read_limited
    from govprint.http.outbound import outside_client
    from govprint.http.tls import shared_context

    with outside_client(shared_context()) as http, http.stream("GET", url) as response:
        body = read_limited(response)
"""
