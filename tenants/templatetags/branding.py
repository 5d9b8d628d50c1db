"""A tenant's logo and color in a PDF, which can fetch nothing."""

import base64

from django import template

from tenants.branding.colours import as_text_on_white
from tenants.models import Logo, Tenant

register = template.Library()
register.filter("as_text_on_white", as_text_on_white)


@register.filter
def inline_logo(tenant: Tenant) -> str:
    logo = Logo.of(tenant).first()
    return f"data:{logo.content_type};base64,{base64.b64encode(logo.content).decode()}" if logo else ""
