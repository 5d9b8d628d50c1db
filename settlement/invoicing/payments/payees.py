"""Suppliers' addresses and bank details. Only the supplier, the manager and the utility see them."""

import re
from typing import Any

from django import forms

from formats.values.text import count, lines_of, listed
from settlement.models import Payee
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import SETTLEMENT_STAFF, Company, Role
from tenants.notices.sending import has_utility, notify, people_for, people_of
from tenants.pages.fields import Sectioned, long_text
from tenants.safeguards.approvals import approvable, require_approval
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Amendment, Intent, in_words

LABELS = {
    "address": "Address",
    "bank": "Bank",
    "bank_address": "Bank's address",
    "routing_number": "ABA routing number",
    "swift_code": "SWIFT code",
    "account_number": "Account number",
}
# The twelve Federal Reserve districts, for banks, thrifts and electronic payments.
_ROUTING_PREFIXES = {base + district for base in (0, 20, 60) for district in range(1, 13)}


class _CodeField(forms.RegexField):
    def __init__(self, name: str, pattern: str, fault: str, **options: Any) -> None:
        super().__init__(f"^(?:{pattern})$", label=LABELS[name], error_messages={"invalid": fault}, **options)
        self.widget.attrs["autocomplete"] = "off"

    def to_python(self, value: Any) -> str:
        return re.sub(r"[\s-]", "", super().to_python(value) or "").upper()


class PayeeForm(Sectioned, forms.Form):
    sections = {"bank": "Bank account"}

    address = long_text("Company address", max_length=400)
    bank = forms.CharField(max_length=120)
    bank_address = forms.CharField(label=LABELS["bank_address"], max_length=200, required=False)
    routing_number = _CodeField(
        "routing_number", "[0-9]{9}", "A routing number must have nine digits.", required=False
    )
    swift_code = _CodeField(
        "swift_code",
        "[A-Z]{6}[A-Z0-9]{2}([A-Z0-9]{3})?",
        "A SWIFT code must have 8 or 11 letters and digits.",
        required=False,
    )
    account_number = _CodeField(
        "account_number", "[A-Z0-9]{5,34}", "An account number must have 5 to 34 digits or letters."
    )

    def clean_routing_number(self) -> str:
        number: str = self.cleaned_data["routing_number"]
        is_new = number not in ("", self.initial.get("routing_number"))
        if is_new and int(number[:2]) not in _ROUTING_PREFIXES:
            raise forms.ValidationError(
                f"No bank's routing number begins with {number[:2]}. Check the number with the bank."
            )
        if sum(int(digit) * weight for digit, weight in zip(number, (3, 7, 1) * 3, strict=False)) % 10:
            raise forms.ValidationError(
                "This routing number's check digit is wrong. Look for a mistyped digit."
            )
        return number

    def clean_account_number(self) -> str:
        number: str = self.cleaned_data["account_number"]
        if not number.strip("0"):
            raise forms.ValidationError("An account number cannot be all zeros.")
        return number

    def clean(self) -> None:
        if self.cleaned_data.get("routing_number") == self.cleaned_data.get("swift_code") == "":
            self.add_error("routing_number", "Enter a routing number or a SWIFT code.")


def payee_of(company: Company) -> Payee | None:
    return Payee.under(company=company).first()


def who_is_told(company: Company) -> str:
    return listed([company.name, "the manager", *["the utility"] * has_utility(company.tenant)])


def _amendment(name: str, old: str, new: str) -> Amendment:
    if name != "account_number":
        return Amendment(
            LABELS[name], in_words(" / ".join(lines_of(old))), in_words(" / ".join(lines_of(new)))
        )
    before, after = (in_words(number and f"ending {number[-4:]}") for number in (old, new))
    return Amendment(LABELS[name], before, f"another number {after}" if before == after else after)


@approvable
def set_payee(actor: Actor, company: Company, details: dict[str, str], *, reason: str = "") -> None:
    """Money goes where this says, so even the first entry waits for approval, and both sides are told."""
    # Every utility pays into the same account, so no one utility's staff may change it.
    require_duty(actor, Role.SETTLEMENT)
    if actor.company:
        actor.require(*([Role.BIDDER] if actor.company == company else []))
    with changing_tenant(actor) as change:
        stored = payee_of(company)
        old = {name: getattr(stored, name, "") for name in LABELS}
        new = {name: details.get(name, "") for name in LABELS}
        new |= {name: old[name] for name in LABELS if lines_of(old[name]) == lines_of(new[name])}
        if new == old:
            raise Refused("These details match what is already recorded.")
        follows = ["Future invoices and the accounts payable sheet will show these details."]
        if unpaid := company.invoices.filter(payment=None).count():
            follows.append(
                f"The details printed on {count(unpaid, 'unpaid invoice')} already issued do not change."
            )
        intent = Intent(
            f"A supplier's payment details are {'changed' if stored else 'recorded'}",
            [_amendment(name, old[name], new[name]) for name in LABELS if old[name] != new[name]],
            follows,
            [f"Everyone at {who_is_told(company)}."],
            facts=[("Supplier", company.name), ("Full account number", new["account_number"])],
            basis=old["account_number"],
        )
        told = [*people_of(company), *people_for(actor.tenant, SETTLEMENT_STAFF)]
        for agreement in company.agreements.exclude(utility=None).select_related("utility"):
            told += people_for(actor.tenant, SETTLEMENT_STAFF, agreement.utility)
        link = actor.url("payee", company.pk)
        if stored:
            correct(change, stored, intent, reason=reason, tell=told, link=link, roles=SETTLEMENT_STAFF)
        else:
            require_approval(change, intent, roles=SETTLEMENT_STAFF)
            body = f"{actor.name} recorded the payment details of {company}."
            notify(change, {person.pk: person for person in told}.values(), intent.title, body, link=link)
        Payee.under(company=company).update_or_create(company=company, defaults=new)
        change.log("payee.saved", company=company.name)
