from typing import Any

from django import template

from qualification.models import Application
from tenants.actors import Actor
from tenants.models import Role

register = template.Library()
_TONES = {"rejected": "bad", "accepted": "good", "deficient": "warn", "submitted": "info"}


@register.inclusion_tag("qualification/status.html")
def status_badge(application: Application, actor: Actor) -> dict[str, str]:
    """A decision is the manager's own until it is sent."""
    if actor.has(Role.MANAGER) and application.is_decided and not application.sent_at:
        return {"label": f"{application.get_status_display()}, not sent", "tone": ""}
    tone = "bad" if application.is_struck_off else _TONES.get(application.status_as_told, "")
    return {"label": application.label_as_told, "tone": "good" if application.is_registered_anyway else tone}


@register.filter
def by_product(rows: list[dict[str, Any]]) -> list[tuple[str, list[dict[str, Any]]]]:
    """A submission keeps its offer as two rows for each product."""
    products: dict[str, list[dict[str, Any]]] = {}
    for row in rows:
        # Releases 0.1 and 0.2 stored both only in the label, as "CODE at $PRICE".
        code, price = row.get("offered_at") or row["label"].rsplit(" at ", 1)
        products.setdefault(code, []).append(row | {"price": price})
    return list(products.items())


@register.simple_tag(takes_context=True)
def part_url(context: template.Context, page: str, part: int) -> str:
    """Of a page that each part has, in the present auction."""
    return str(context["tenant"].url(f"{page}{part}", context["auction"].pk))
