"""The HTTP server: listening sockets, TLS, connections, and the handler beneath Django's pages.

A connection meets `listeners.py`, `accept_loop.py`, `tls.py` and `protocol.py`, in that order. Each
of its requests then goes to `server/application.py`, which applies `forwarded_headers.py` and gives
pages and API calls to `django_handler.py`.
"""
