"""Which request this code is running for, for the log and the audit trail.

`server/application.py` sets both variables. Outside a request, as in a worker, they are empty.
"""

from contextvars import ContextVar

request_id: ContextVar[str] = ContextVar("request_id", default="")
client_address: ContextVar[str] = ContextVar("client_address", default="")
