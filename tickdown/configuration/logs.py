"""One JSON object a line. Paths, bodies and exceptions' words are left out: any may hold a bid or token."""

import json
import logging
import traceback
from datetime import UTC, datetime

from django.http import HttpRequest


def route_of(request: HttpRequest) -> str:
    return request.resolver_match.route if request.resolver_match else "unmatched"


class JsonLines(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        request = getattr(record, "request", None)
        line = {
            "at": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": _message(record, request),
            **getattr(record, "facts", {}),
        }
        if record.exc_info and (error := record.exc_info[1]):
            line["error"] = type(error).__qualname__
            line["frames"] = [
                f"{frame.filename}:{frame.lineno} {frame.name}"
                for frame in traceback.extract_tb(error.__traceback__)
            ]
        return json.dumps(line, default=str)


def _message(record: logging.LogRecord, request: object) -> str:
    if isinstance(request, HttpRequest):
        return f"{request.method} {route_of(request)} failed"
    # A library may quote the exception in its message, as Celery does.
    return str(record.msg) if record.exc_info and record.name.startswith("celery") else record.getMessage()
