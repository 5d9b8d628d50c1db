from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone


def is_in_place(request: HttpRequest) -> bool:
    """A script is asking, and will put parts of the answer into the page that it already has."""
    return "HTTP_X_IN_PLACE" in request.META


def who(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", None)
    tenant = actor.tenant if actor else getattr(request, "tenant", None)
    return {
        "demo": settings.DEMO,
        "actor": actor,
        "tenant": tenant,
        "today": timezone.localdate,
        "in_place": is_in_place(request),
    }
