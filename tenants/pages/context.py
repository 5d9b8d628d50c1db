from dataclasses import dataclass
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.utils import timezone

from tenants.access import may_open
from tenants.actors import Actor


def is_in_place(request: HttpRequest) -> bool:
    """A script is asking, and will put parts of the answer into the page that it already has."""
    return "HTTP_X_IN_PLACE" in request.META


@dataclass(frozen=True, slots=True)
class _OpenPages:
    """For `{% if "route" in open_pages %}`, around a link that some of a page's readers cannot follow."""

    actor: Actor | None

    def __contains__(self, name: str) -> bool:
        return self.actor is not None and may_open(self.actor, name)


def who(request: HttpRequest) -> dict[str, Any]:
    actor = getattr(request, "actor", None)
    tenant = actor.tenant if actor else getattr(request, "tenant", None)
    return {
        "demo": settings.DEMO,
        "actor": actor,
        "open_pages": _OpenPages(actor),
        "tenant": tenant,
        "today": timezone.localdate,
        "in_place": is_in_place(request),
    }
