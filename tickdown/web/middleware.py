import logging
import time
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest

from tickdown.configuration.logs import route_of
from tickdown.operations.monitoring import REQUEST_SECONDS
from tickdown.web.intake import NUL_REFUSAL

logger = logging.getLogger("tickdown.requests")
Handler = Callable[[HttpRequest], HttpResponse]
_PROBES = ("/healthz", "/readyz", "/metrics")


def probes_by_any_name(get_response: Handler) -> Handler:
    """A load balancer calls a copy by whatever name it has. These answers hold no link, so any will do."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path in _PROBES:
            request.META["HTTP_HOST"] = "localhost"
        return get_response(request)

    return middleware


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


def readable_forms(get_response: Handler) -> Handler:
    """PostgreSQL cannot store or compare a NUL, so no view is given one. The API's parser does the same."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method == "POST" and not request.path.startswith("/api/"):
            try:
                fields = list(request.POST.lists())
            except (ValueError, LookupError):
                return HttpResponseBadRequest("The form cannot be read.", content_type="text/plain")
            if any("\0" in text for name, values in fields for text in (name, *values)):
                return HttpResponseBadRequest(NUL_REFUSAL, content_type="text/plain")
        return get_response(request)

    return middleware


def never_cached(get_response: Handler) -> Handler:
    """Nearly all but the static files is confidential."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if not request.path.startswith(settings.STATIC_URL):
            response["Cache-Control"] = "no-store"
        return response

    return middleware
