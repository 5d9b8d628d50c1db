from django import forms
from django.http import HttpRequest, HttpResponse

from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound, form_page
from tenants.pages.fields import long_text
from tenants.signing.keys import keys_of, private_key, public_key, replace_key


class ReplacementForm(forms.Form):
    # The key that the page showed, so that a second click replaces nothing more.
    replaces = forms.CharField(required=False, max_length=64, widget=forms.HiddenInput)
    reason = long_text("Reason", max_length=500, help_text="Everyone in the program can read this reason.")
    exposed = forms.BooleanField(
        label="The current key may be compromised",
        required=False,
        help_text="The Information Website will show a warning next to the key.",
    )
    understood = forms.BooleanField(label="I understand that the current key will be destroyed")


@allow(Role.MANAGER)
def signing_key(request: HttpRequest, actor: Actor) -> HttpResponse:
    return form_page(
        request,
        bound(request, ReplacementForm, initial={"replaces": public_key(actor.tenant)}),
        lambda data: replace_key(
            actor, replaces=data["replaces"], exposed=data["exposed"], reason=data["reason"]
        ),
        title="Signing key",
        intro="This key signs bid receipts, audit log fingerprints and audit bundles.",
        submit="Replace the key",
        back=actor.url("settings"),
        done="The key was replaced and everyone has been notified. Make a new backup so that it includes "
        "the new key.",
        lock=None,
        template="tenants/signing_key.html",
        keys=keys_of(actor.tenant),
        is_readable=private_key(actor.tenant) is not None,
    )
