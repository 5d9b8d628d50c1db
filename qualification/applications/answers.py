"""An application's answers as a form, checked, and as they are printed."""

from collections.abc import Callable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms

from formats.values.text import count, day, money
from qualification.applications.cash_documents import CASH_PAPERS
from qualification.applications.indicative_offers import check_offer
from qualification.applications.questions import CANNOT, ApplicationQuestion, Section, sections_of
from qualification.associations.declaration import declaration_faults
from qualification.contacts.named import nominees_fault
from qualification.credit.caps import caps_of, hold_until
from qualification.credit.ratings import ratings_in
from qualification.models import Application
from tenants.files.uploads import DOCUMENT_HELP
from tenants.pages.fields import AmountField, DayField, long_text

MAX_TYPED = 4_000


class FilesInput(forms.FileInput):
    allow_multiple_selected = True

    def value_from_datadict(self, data: Any, files: Any, name: str) -> Any:
        """The files already stored, which is what "required" is about."""
        return data.get(name)


_FIELDS: dict[str, Callable[..., forms.Field]] = {
    "line": lambda choices, **options: forms.CharField(max_length=200, **options),
    "text": lambda choices, **options: long_text(rows=2, max_length=MAX_TYPED, **options),
    "email": lambda choices, **options: forms.EmailField(**options),
    "one": lambda **options: forms.ChoiceField(widget=forms.RadioSelect, **options),
    "list": lambda choices, **options: forms.ChoiceField(choices=[("", "None"), *choices], **options),
    "several": lambda **options: forms.MultipleChoiceField(widget=forms.CheckboxSelectMultiple, **options),
    "tick": lambda choices, **options: forms.BooleanField(**options),
    "count": lambda choices, **options: forms.CharField(
        widget=forms.NumberInput({"min": 0, "aria-label": options["label"]}), **options
    ),
    "money": lambda choices, **options: AmountField(min_value=0, max_digits=14, decimal_places=2, **options),
    "day": lambda choices, **options: DayField(**options),
    "files": lambda choices, **options: forms.Field(
        widget=FilesInput, **options | {"help_text": DOCUMENT_HELP}
    ),
}


def is_asked(question: ApplicationQuestion, answers: dict[str, Any]) -> bool:
    return question.only_if is None or answers.get(question.only_if[0]) == question.only_if[1]


class ApplicationForm(forms.Form):
    """Always made from the stored answers: typing is saved first, and checked only on submission."""

    sometimes_required = ("associates_how",)

    def __init__(self, application: Application, *, check: bool) -> None:
        answers = application.answers
        self.application = application
        self.parts = sections_of(application)
        # Something left in a question that no longer applies is not a fault.
        unasked = {q.name for part in self.parts for q in part.questions if not is_asked(q, answers)}
        asked = {name: value for name, value in answers.items() if name not in unasked}
        super().__init__(asked if check else None, initial=answers)
        for section in self.parts:
            for q in section.questions:
                required = q.required and not (check and q.name in unasked)
                self.fields[q.name] = _FIELDS[q.kind](
                    label=q.label, required=required, help_text=q.help, choices=q.choices
                )

    def clean(self) -> None:
        faults = self._part1_faults() if self.application.part == 1 else self._part2_faults()
        for name, fault in faults:
            if name not in self.errors:
                self.add_error(name, fault)

    def faulty_sections(self) -> list[str]:
        return [part.key for part in self.parts if any(q.name in self.errors for q in part.questions)]

    def _part1_faults(self) -> Iterator[tuple[str, str]]:
        needed, given = self.application.auction.rules.ratings_required, len(ratings_in(self.cleaned_data))
        if given < needed:
            yield (
                "rating_sp",
                f"This rulebook requires ratings from {needed} agencies, but you entered {given}.",
            )
        if fault := nominees_fault(self.application.auction.rules, self.cleaned_data.get("nominees", "")):
            yield "nominees", fault

    def _part2_faults(self) -> Iterator[tuple[str, str]]:
        auction, data = self.application.auction, self.cleaned_data
        caps = caps_of(auction, self.application.company)
        offer = check_offer(auction, caps, self.application.answers, self.application.offer_ceiling)
        yield from offer.faults.items()
        yield from declaration_faults(data)
        if data.get("associates") and not data.get("associates_how"):
            yield "associates_how", "Describe your association with each bidder that you selected."
        if not offer.faults and (data.get("security_amount") or 0) < offer.security:
            yield (
                "security_amount",
                f"Your offer of {count(offer.eligibility, 'tranche')} requires {money(offer.security, 0)}.",
            )
        expiry = data.get("security_expiry") if data.get("security_kind") == "letter-of-credit" else None
        if expiry and expiry < hold_until(auction):
            yield (
                "security_expiry",
                f"The letter must remain in force through at least {day(hold_until(auction))}.",
            )

    def as_shown(self) -> list[dict[str, Any]]:
        return [{"key": part.key, "title": part.title, "rows": list(self._rows(part))} for part in self.parts]

    def _rows(self, section: Section) -> Iterator[dict[str, Any]]:
        for q in section.questions:
            if is_asked(q, self.application.answers):
                value = self.cleaned_data[q.name]
                files = (value or []) if q.kind == "files" else []
                row: dict[str, Any] = {
                    "name": q.name,
                    "label": q.label,
                    "text": "" if files else _in_words(q, value),
                    "files": files,
                    "flagged": value == CANNOT,
                }
                if q.name in CASH_PAPERS:
                    row["private"] = True
                if q.offered_at:
                    row["offered_at"] = list(q.offered_at)
                yield row


def _in_words(question: ApplicationQuestion, value: Any) -> str:
    if question.choices:
        chosen = value if isinstance(value, list) else [value]
        return ", ".join(label for key, label in question.choices if key in chosen) or "None"
    if isinstance(value, bool):
        return "Yes" if value else "No"
    if isinstance(value, Decimal | date):
        return money(value) if isinstance(value, Decimal) else day(value)
    return str(value or ("0" if question.kind == "count" else "None"))
