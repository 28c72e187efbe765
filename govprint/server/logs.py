"""Formats each log record as text or JSON, with its request's id and with nothing private."""

import json
import logging
import re
from datetime import UTC, datetime

from govprint.http.request_context import request_id

# Libraries' messages can quote a secret address, or a database row with a document's name. The
# first group matches what introduces such a thing, and is kept. The second is hidden.
_PRIVATE = re.compile(
    r"(/ipp/personal/|[?&](?:key|code)=|/codes/|Failing row contains )(\(.*|[^\s\"']+)"
)


class Formatter(logging.Formatter):
    """The formatter of every log record. In JSON, it adds the record's `fields`, if it has any."""

    def __init__(self, service: str, as_json: bool) -> None:
        super().__init__()
        self._service, self._as_json = service, as_json

    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "service": self._service,
            "level": record.levelname,
            "logger": record.name,
            "request_id": request_id.get(),
            "message": _PRIVATE.sub(r"\1[hidden]", super().format(record)),
        }
        if self._as_json:
            return json.dumps(fields | getattr(record, "fields", {}))
        return " ".join(filter(None, fields.values()))
