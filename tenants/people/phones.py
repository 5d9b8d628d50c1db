"""Whom to call at a supplier on auction day."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.models import Company, Role

_FEWEST_DIGITS = 7


def validate_phone(number: str) -> None:
    if sum(map(str.isdigit, number)) < _FEWEST_DIGITS:
        raise ValidationError(
            f"Enter a phone number of at least {_FEWEST_DIGITS} digits, such as (614) 555-0100."
        )


def dial_address(number: str) -> str:
    """A tel: link to the first number in the text, without its extension."""
    found = re.search(r"\+?[(0-9][0-9 ().\-\u00a0\u2010-\u2015]{5,}", number)
    return "tel:" + re.sub(r"[^+0-9]", "", found[0] if found else number)


class PhoneForm(forms.Form):
    """It carries what it first showed, so that a stale page undoes nobody's change."""

    contact = forms.CharField(label="Contact name", max_length=120, required=False, show_hidden_initial=True)
    phone = forms.CharField(
        label="Phone number",
        max_length=40,
        required=False,
        validators=[validate_phone],
        widget=forms.TelInput,
        show_hidden_initial=True,
    )

    def __init__(self, *args: Any, company: Company, **options: Any) -> None:
        super().__init__(*args, **options)
        self.initial = {"contact": company.contact, "phone": company.phone}
        self.company = company

    def save(self, actor: Actor) -> None:
        if self.has_changed():
            set_phone(actor, self.company, **self.cleaned_data)


def set_phone(actor: Actor, company: Company, *, contact: str, phone: str) -> None:
    actor.require(*([Role.BIDDER] if actor.company == company else [Role.MANAGER, Role.HELP_DESK]))
    with changing_tenant(actor) as change:
        Company.of(actor.tenant).filter(pk=company.pk).update(contact=contact, phone=phone)
        change.log("phone.changed", company=company.name, contact=contact, phone=phone)
