from datetime import date

from django import template

from settlement.invoicing.hourly.review import files_to_check, tick_of

register = template.Library()
register.filter("tick", tick_of)


@register.simple_tag(takes_context=True)
def files_waiting(context: template.Context, month: date) -> int:
    return len(files_to_check(context["tenant"], month))
