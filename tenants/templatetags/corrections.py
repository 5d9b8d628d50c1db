from typing import Any

from django import template
from django.db.models import Model
from django.template.context import Context

from tenants.models import Role
from tenants.safeguards.corrections import corrections_of

register = template.Library()


@register.inclusion_tag("parts/corrections.html", takes_context=True)
def corrections(context: Context, *subjects: Model | list[Model], title: str = "") -> dict[str, Any]:
    """Goes beside the thing itself, for whoever may see that. `title` makes it a card."""
    actor = context["actor"]
    shown = []
    rows = [row for subject in subjects for row in (subject if isinstance(subject, list) else [subject])]
    for correction in corrections_of(actor.tenant, *rows).reverse():
        every = correction.amendments
        amendments = [each for each in every if actor.has(Role.MANAGER) or not each.secret]
        if amendments:
            reason = correction.reason if amendments == every else ""
            shown.append({"correction": correction, "amendments": amendments, "reason": reason})
    return {"shown": shown, "title": title}
