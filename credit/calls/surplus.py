"""A supplier asks for its surplus back. The return itself is recorded with the collateral."""

from datetime import date
from decimal import Decimal
from typing import Any
from uuid import UUID

from credit.calls.status import demands_of
from credit.models import Key, SurplusRequest
from credit.statements.making import appraise_now, up_to_date
from credit.valuation.book import Book
from credit.valuation.positions import gaps_in
from formats.values.text import money
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import CREDIT_STAFF, Company, Role, Tenant
from tenants.notices.sending import notify, people_for, people_of
from tenants.safeguards.warnings import InputWarning


def request_surplus(actor: Actor, payer_id: UUID | None, *, amount: Decimal) -> SurplusRequest:
    key: Key = (actor.own_company.pk, payer_id)
    with changing_tenant(actor) as change:
        _, party, appraisal = appraise_now(change, key)
        most = appraisal.result.returnable
        if waiting := demands_of(actor.tenant, change.today)[key].open_request:
            raise Refused(
                f"Your request for {money(waiting.request.amount)} is still waiting. Withdraw it first."
            )
        if not 0 < amount <= most:
            raise Refused(
                f"Up to {money(most)} is returnable today." if most else "Nothing is returnable today.",
                field="amount",
            )
        request = SurplusRequest.insert(
            company=party.company,
            payer=party.payer,
            statement=up_to_date(change, party, appraisal, "Made for a request to return collateral"),
            amount=amount,
            by=actor.own_person.name,
            at=change.now,
        )
        change.log("surplus.requested", counterparty=str(party), amount=amount)
        body = f"{party.company} requests the return of {money(amount)} of collateral."
        staff = people_for(actor.tenant, CREDIT_STAFF, party.payer)
        notify(change, staff, "A supplier requests the return of collateral", body, link=party.url())
        return request


def end_request(actor: Actor, request: SurplusRequest, *, reason: str) -> None:
    """The utility declines it, or the supplier withdraws it."""
    require_duty(actor, Role.CREDIT, request.payer)
    with changing_tenant(actor) as change:
        waiting = demands_of(actor.tenant, change.today)[request.key].open_request
        if not waiting or waiting.request != request:
            raise Refused("This request is no longer waiting.")
        is_declined = actor.company is None
        request.own_row().update(ended_at=change.now, reason=reason, is_declined=is_declined)
        data: dict[str, Any] = {
            "company": request.company.name,
            "amount": waiting.outstanding,
            "reason": reason,
        }
        if is_declined:
            change.log("surplus.declined", **data)
        else:
            change.log("surplus.withdrawn", **data)
        verb = "declined" if is_declined else "withdrawn"
        body = (
            f"The request to return {money(waiting.outstanding)} to {request.company} was "
            f"{verb}.\n\nReason: {reason}"
        )
        people = (
            people_of(request.company)
            if is_declined
            else people_for(actor.tenant, CREDIT_STAFF, request.payer)
        )
        notify(
            change, people, f"A request to return collateral was {verb}", body, link=request.counterparty_url
        )


def reduction_warnings(
    *, tenant: Tenant, company: Company, payer_id: UUID | None, today: date, **_: object
) -> list[InputWarning]:
    """For collateral that has just been returned or lowered, in the open transaction."""
    book = Book(tenant, today)
    if not book.terms or not (party := book.counterparties.get((company.pk, payer_id))):
        return []
    appraisal = book.appraise(party)
    result, found = appraisal.result, []
    if result.shortfall:
        message = (
            f"This leaves {money(result.held)} of collateral from {party}, but "
            f"{money(result.required)} is required."
        )
        found.append(InputWarning("collateral-below-required", message))
    if gaps := gaps_in(appraisal.document):
        message = f"More collateral may be required from {party} than its statement shows. {' '.join(gaps)}"
        found.append(InputWarning("collateral-below-required", message))
    return found
