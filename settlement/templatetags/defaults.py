from typing import Any

from django import template

from settlement.agreements import defaults
from settlement.models import Agreement

register = template.Library()


@register.inclusion_tag("settlement/default_notes.html", takes_context=True)
def default_notes(context: template.Context, agreement: Agreement) -> dict[Any, Any]:
    """The agreement's own default and costs, and the supplier's under its other agreements."""
    ended = agreement.company.agreements.filter(failed_at__isnull=False).exclude(pk=agreement.pk)
    return context.flatten() | {
        "agreement": agreement,
        "since": agreement.default_from,
        "balance": defaults.balance_in_words(agreement.owed),
        "others": [(each, defaults.summary(each)) for each in ended if each.owed or each.default_from],
    }
