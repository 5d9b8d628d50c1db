"""For the sign-in and account pages."""

import re
from urllib.parse import urlencode

from django import forms, template

from tenants.models import Tenant
from tenants.sso.models import Provider

register = template.Library()
_NEW_PASSWORD = ("New password", "At least 12 characters. Do not use a common password or only digits.")
_WORDS = {
    "oldpassword": ("Current password", ""),
    "password": ("Password", ""),
    "password1": _NEW_PASSWORD,
    "password2": ("Confirm new password", ""),
    "code": ("Code", ""),
    "name": ("Name", "A name that identifies this passkey, such as “work laptop”."),
    "passwordless": (
        "Allow sign-in with this passkey alone, without a password",
        "The device must then check your fingerprint, face or PIN.",
    ),
}


@register.filter
def in_our_words(form: forms.BaseForm) -> forms.BaseForm:
    """allauth's labels are in title case, and repeated as placeholders."""
    for field in form:
        field.field.widget.attrs.pop("placeholder", None)
        field.label, field.help_text = _WORDS.get(field.name, (field.label, field.help_text))
        if field.name == "passwordless":
            field.field.initial = True
    return form


@register.simple_tag
def sign_on_links(going_to: str | None) -> list[tuple[Tenant, str]]:
    """Only to providers that could open the page which the person is on the way to."""
    going_to, links = going_to or "/", []
    for provider in Provider.unscoped.select_related("tenant").order_by("tenant__name"):
        tenant = provider.tenant
        if invited := re.fullmatch(rf"{tenant.url('home')}invitation/([\w-]+)/", going_to):
            links.append((tenant, tenant.url("sign-on-invited", invited[1])))
        elif going_to == "/" or going_to.startswith(tenant.url("home")):
            links.append((tenant, f"{tenant.url('sign-on')}?{urlencode({'next': going_to})}"))
    return links
