"""The form, and the two files that pages fetch. Each file's address changes with it, so browsers keep it."""

from typing import Any

from django import forms
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import cache_control
from django.views.decorators.http import require_safe

from formats.errors import Unreadable
from formats.reading.limits import MEGABYTE
from tenants.access import allow, guarded_by
from tenants.actors import Actor
from tenants.branding.changing import change_branding
from tenants.branding.colours import read_colour, text_on
from tenants.branding.images import MAX_LOGO_BYTES, Picture, read_logo
from tenants.models import Logo, Role, Tenant
from tenants.pages.actions import bound, form_page
from tenants.pages.fields import LimitedFileField

_kept_for_good = cache_control(public=True, max_age=365 * 86_400, immutable=True)


class BrandingForm(forms.Form):
    colour = forms.CharField(
        required=False,
        label="Color",
        help_text="For example, #0b5cad. Text on this color is white or black, whichever is easier to read.",
    )
    logo = LimitedFileField(
        label="New logo",
        required=False,
        max_bytes=MAX_LOGO_BYTES,
        widget=forms.FileInput({"accept": "image/*"}),
        help_text=f"PNG, JPEG, GIF, WebP or SVG, up to {MAX_LOGO_BYTES // MEGABYTE} MB. Shown on white.",
    )
    remove_logo = forms.BooleanField(label="Remove the current logo", required=False)

    def __init__(self, *args: Any, tenant: Tenant, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial["colour"] = tenant.colour
        if not tenant.logo_sha256:
            del self.fields["remove_logo"]

    def clean_colour(self) -> str:
        typed = self.cleaned_data["colour"]
        colour = read_colour(typed) if typed else ""
        if colour is None:
            raise forms.ValidationError("Enter six hexadecimal digits, such as #0b5cad.")
        return colour

    def clean_logo(self) -> Picture | None:
        file = self.cleaned_data["logo"]
        try:
            return read_logo(file.read()) if file else None
        except Unreadable as fault:
            raise forms.ValidationError(str(fault)) from None


@allow(Role.MANAGER)
def edit(request: HttpRequest, actor: Actor) -> HttpResponse:
    return form_page(
        request,
        bound(request, BrandingForm, tenant=actor.tenant),
        lambda data: change_branding(actor, **data),
        title="Logo and color",
        intro="The logo and color appear on every page, on the Information Website and on PDFs created "
        "from now on.",
        submit="Save logo and color",
        back=actor.url("settings"),
        done="Logo and color saved.",
        template="tenants/branding.html",
    )


@guarded_by("public")
@require_safe
@_kept_for_good
def stylesheet(request: HttpRequest, digits: str) -> HttpResponse:
    """A file, since the content security policy allows no style in a page."""
    colour = read_colour(digits)
    if colour is None:
        raise Http404
    styles = f":root {{ --brand: {colour}; --on-brand: {text_on(colour)}; }}\n"
    return HttpResponse(styles, content_type="text/css; charset=utf-8")


@guarded_by("public")
@require_safe
@_kept_for_good
def logo(request: HttpRequest, slug: str, sha256: str) -> HttpResponse:
    found = get_object_or_404(Logo.unscoped, tenant__slug=slug, tenant__logo_sha256=sha256)
    # An SVG is cleaned when it is uploaded; this is a second guard, for one opened by itself.
    policy = {"Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; sandbox"}
    return HttpResponse(bytes(found.content), content_type=found.content_type, headers=policy)
