import logging
import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse

from tickdown.logs import route_of
from tickdown.monitoring import REQUEST_SECONDS

logger = logging.getLogger("tickdown.requests")
Handler = Callable[[HttpRequest], HttpResponse]


def observed(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        began = time.perf_counter()
        response = get_response(request)
        seconds, status = time.perf_counter() - began, response.status_code
        REQUEST_SECONDS.labels(f"{status // 100}xx").observe(seconds)
        facts = {
            "method": request.method,
            "route": route_of(request),
            "status": status,
            "ms": round(1000 * seconds),
        }
        logger.info("request", extra={"facts": facts})
        return response

    return middleware


def never_cached(get_response: Handler) -> Handler:
    """Static files are answered before this; nearly all else is confidential."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response["Cache-Control"] = "no-store"
        return response

    return middleware
