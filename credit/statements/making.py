"""A statement for each counterparty each business day, and a new one when its inputs are changed."""

from collections.abc import Iterable
from datetime import date, timedelta

from django.db.models import QuerySet

from credit.models import Key, MarginStatement
from credit.valuation.book import Appraisal, Book, Counterparty
from formats.values.text import rounded
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import Role, Tenant
from tenants.now import now
from tenants.program.business_days import BusinessDays

_MOST_DAYS_REPRICED = 10
_RECENT = timedelta(days=10)
MARGIN_IS_OFF = "Margin is turned off. Enter the program's margin terms first."


def statements_of(tenant: Tenant) -> QuerySet[MarginStatement]:
    return MarginStatement.of(tenant).select_related("company", "payer")


def latest_on(tenant: Tenant, on: date, *, documents: bool = True) -> dict[Key, MarginStatement]:
    found = statements_of(tenant).filter(date=on).order_by("revision", "at")
    return {each.key: each for each in (found if documents else found.defer("document"))}


def _next(
    change: Change, party: Counterparty, appraisal: Appraisal, before: MarginStatement | None, cause: str
) -> MarginStatement:
    result, figures = appraisal.result, ("exposure", "unsecured_credit", "required", "held", "call")
    return MarginStatement(
        company=party.company,
        payer=party.payer,
        date=party.on,
        revision=before.revision + 1 if before else 1,
        cause=cause[:200],
        at=change.now,
        document=appraisal.document | {"result": result.document()},
        **{name: rounded(getattr(result, name)) for name in figures},
    )


def _save(change: Change, statements: Iterable[MarginStatement]) -> list[MarginStatement]:
    if saved := MarginStatement.insert_all(statements):
        change.log("margin.stated", statements=len(saved), date=saved[0].date, cause=saved[0].cause)
    return saved


def make_daily_statements(tenant: Tenant) -> int:
    """Safe to call at any time, and any number of times. Returns how many it made."""
    local = now().astimezone(tenant.zone)
    today = local.date()

    def lacking(book: Book) -> list[Counterparty]:
        if not book.terms or local.time() < book.terms.statement_time:
            return []
        made = latest_on(tenant, today, documents=False)
        return [party for key, party in book.counterparties.items() if party.is_active and key not in made]

    if not BusinessDays.of(tenant).includes(today) or not lacking(Book(tenant, today)):
        return 0
    with changing_tenant(Actor.system(tenant)) as change:
        book = Book(tenant, today)
        return len(
            _save(change, (_next(change, each, book.appraise(each), None, "") for each in lacking(book)))
        )


def restate(change: Change, part: str, cause: str) -> None:
    """A new statement for today, wherever `part` of the document has changed. Call it after the change.

    A counterparty with no recent statement waits for the daily job, so that setting up makes none.
    """
    tenant = change.actor.tenant
    book = Book(tenant, change.today)
    if not book.terms:
        return
    recent = statements_of(tenant).filter(date__gte=book.on - _RECENT).defer("document")
    latest = {each.key: each.pk for each in recent}
    last, new = {each.key: each for each in statements_of(tenant).filter(pk__in=latest.values())}, []
    for key, party in book.counterparties.items():
        if party.is_active and key in last:
            appraisal, before = book.appraise(party), last[key]
            parts = [part] if part else appraisal.document
            if any(appraisal.document[name] != before.document[name] for name in parts):
                new.append(_next(change, party, appraisal, before if before.date == book.on else None, cause))
    _save(change, new)


def reprice_earlier(change: Change, since: date, until: date, cause: str) -> None:
    """After a curve is corrected, values again the earlier statements that used it as the current curve."""
    tenant = change.actor.tenant
    used = statements_of(tenant).filter(date__gte=since, date__lte=until, date__lt=change.today)
    for on in list(used.order_by("date").values_list("date", flat=True).distinct()[:_MOST_DAYS_REPRICED]):
        last, new = latest_on(tenant, on), []
        book = Book(tenant, on, forecast_as_of=max(each.at for each in last.values()))
        for key, before in last.items() if book.terms else ():
            if party := book.counterparties.get(key):
                priced = {
                    (each["product"], each["description"], each["first_day"]): each
                    for each in map(book.valuer.document_of, party.remaining)
                }
                positions = []
                for old in before.document["positions"]:
                    fresh = priced.get((old["product"], old["description"], old["first_day"]), old)
                    positions.append(old | {"months": fresh["months"], "not_valued": fresh["not_valued"]})
                if positions != before.document["positions"]:
                    appraisal = Appraisal.of(before.document | {"positions": positions})
                    new.append(_next(change, party, appraisal, before, cause))
        _save(change, new)


def up_to_date(change: Change, party: Counterparty, appraisal: Appraisal, cause: str) -> MarginStatement:
    """Today's statement if it still has these figures, or else a new one."""
    before = latest_on(change.actor.tenant, change.today).get(party.key)
    if before and all(before.document[name] == value for name, value in appraisal.document.items()):
        return before
    return _save(change, [_next(change, party, appraisal, before, cause)])[0]


def appraise_now(change: Change, key: Key) -> tuple[Book, Counterparty, Appraisal]:
    book = Book(change.actor.tenant, change.today)
    if not book.terms:
        raise Refused(MARGIN_IS_OFF)
    if not (party := book.counterparties.get(key)):
        raise Refused("This supplier has no contract, collateral or open invoice with this payer.")
    return book, party, book.appraise(party)


def state_now(actor: Actor, key: Key) -> MarginStatement:
    with changing_tenant(actor) as change:
        _, party, appraisal = appraise_now(change, key)
        require_duty(actor, Role.CREDIT, party.payer)
        return up_to_date(change, party, appraisal, "Made on request")
