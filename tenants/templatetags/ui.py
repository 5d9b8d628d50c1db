"""Tags and filters that every template has without loading them."""

from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction
from typing import Any

from django import template
from django.template.context import Context
from django.utils import timezone
from django.utils.html import format_html
from django.utils.safestring import SafeString

from formats.values import text
from tenants.actors import Actor
from tenants.notices.sending import unread_count

register = template.Library()
NOTHING = "–"
# Every other page's address starts with one of theirs.
_ROOT_PAGES = ("home", "auction", "site")
Figure = Decimal | Fraction | int | str | None


@register.simple_tag(takes_context=True)
def go(context: Context, name: str, *args: object) -> str:
    """A URL inside the present tenant."""
    return str(context["tenant"].url(name, *args))


@register.simple_tag(takes_context=True)
def say(context: Context, text: str, number: object = "") -> str:
    """Words written for a clock auction, in the terms of the page's auction. `number` follows them."""
    text, auction = f"{text} {number}".strip(), context.get("auction")
    return str(auction.worded(text)) if auction else text


@register.simple_tag(takes_context=True)
def tab(context: Context, label: str, name: str, *args: object) -> SafeString:
    url = go(context, name, *args)
    path = context["request"].path
    is_here = path == url or (name not in _ROOT_PAGES and path.startswith(url))
    current = SafeString(' aria-current="page"' if is_here else "")
    return format_html('<a href="{}"{}>{}</a>', url, current, label)


@register.inclusion_tag("parts/button.html", takes_context=True)
def button(context: Context, label: str, name: str, *args: object, style: str = "") -> dict[str, Any]:
    """A button that posts to a URL inside the present tenant."""
    return {
        "label": label,
        "url": go(context, name, *args),
        "style": style,
        "csrf_token": context["csrf_token"],
    }


@register.filter
def unread(actor: Actor) -> int:
    return unread_count(actor)


def _figure(value: Decimal | Fraction | int | str) -> Decimal | Fraction | int:
    return Decimal(value) if isinstance(value, str) else value


@register.filter
def money(value: Figure, places: int = 2) -> str:
    return NOTHING if value is None or value == "" else text.money(_figure(value), places)


@register.filter
def figure(value: Figure, places: int = 0) -> str:
    return NOTHING if value is None or value == "" else f"{text.rounded(_figure(value), places):,}"


@register.filter
def percent(share: Decimal | Fraction | None, places: int = 2) -> str:
    return NOTHING if share is None else text.percent(share, places)


@register.filter
def plain(number: Decimal | None) -> str:
    return NOTHING if number is None else text.plain(number)


@register.filter
def day(on: date | None) -> str:
    return text.day(timezone.localtime(on) if isinstance(on, datetime) else on) if on else NOTHING


@register.filter
def moment(at: datetime | None) -> str:
    return text.moment(at, timezone.get_current_timezone()) if at else NOTHING


@register.filter
def instant(at: datetime | str | None) -> str:
    at = datetime.fromisoformat(at) if at and isinstance(at, str) else at
    return (
        text.moment(at, timezone.get_current_timezone(), seconds=True)
        if isinstance(at, datetime)
        else NOTHING
    )


@register.filter
def clock(at: datetime | None) -> str:
    """With its date too, unless that is today."""
    if not at or timezone.localdate(at) != timezone.localdate():
        return instant(at)
    return text.clock_time(at, timezone.get_current_timezone())


@register.filter
def epoch_ms(at: datetime) -> int:
    return round(at.timestamp() * 1000)


@register.filter
def at(mapping: dict[Any, Any], key: object) -> Any:
    return mapping.get(key)


@register.filter
def in_words(name: str) -> str:
    return name.replace(".", " ").replace("_", " ").replace("-", " ").capitalize()


@register.filter
def spelled_out(value: object) -> str:
    """An audit entry's data, without JSON's punctuation."""
    if isinstance(value, dict):
        return "(" + ", ".join(f"{key}: {spelled_out(item)}" for key, item in value.items()) + ")"
    if isinstance(value, list):
        return ", ".join(map(spelled_out, value))
    return NOTHING if value is None else str(value)


register.filter("count", text.count)
register.filter("duration", text.duration)
