"""Correcting a line or a procurement, and withdrawing a line or a whole import."""

from collections.abc import Iterable, Iterator
from datetime import date

from django.db.models import Model

from auctions.changes import changing
from auctions.models import Auction
from auctions.rulebooks.rules import Rules
from formats.values.dates import month_start
from formats.values.text import count, day, listed
from settlement.contracts import lines
from settlement.contracts.deriving import derive
from settlement.contracts.importing import publicity_of, publish_results
from settlement.contracts.lines import HEADINGS, Values
from settlement.contracts.warnings import contract_warnings
from settlement.models import Agreement, ContractImport, ContractLine, Invoice
from tenants.actors import Actor
from tenants.changes import Change, changing_tenant
from tenants.duties import require_duty
from tenants.errors import Refused
from tenants.models import BUYERS, Company, Role
from tenants.notices.sending import notify, people_for, people_of
from tenants.safeguards.approvals import approvable
from tenants.safeguards.corrections import correct
from tenants.safeguards.intents import Amendment, Intent, differences
from tenants.safeguards.warnings import warn

_FIRST_MONTH = "First month invoiced here"


class _Effects:
    """Whom and what a correction reaches. It is given the lines as they were, and again as they become."""

    def __init__(self, change: Change, before: Iterable[ContractLine]) -> None:
        self.change = change
        self.auctions: dict[Auction, None] = {}
        self.companies: dict[Company, None] = {}
        self.months: set[date] = set()
        self.note(before)

    def note(self, changed: Iterable[ContractLine]) -> None:
        for line in changed:
            self.auctions[line.product.auction] = None
            if line.company and line.invoiced_from:
                self.companies[line.company] = None
                span = max(line.invoiced_from, month_start(line.first_day)), line.last_day
                issued = Invoice.under(company=line.company).filter(month__range=span)
                self.months |= set(issued.values_list("month", flat=True))

    def derive(self) -> list[str]:
        public = [each.name for each in self.auctions if publicity_of(each) != "nothing"]
        follows = [said for auction in self.auctions for said in derive(self.change.actor, auction)]
        if self.months:
            follows.append(
                f"The invoices issued for {listed(f'{month:%B %Y}' for month in sorted(self.months))} do not "
                "change. Any difference goes on a secondary settlement."
            )
        if public:
            follows.append(f"The Information Website's results for {listed(public)} follow this at once.")
        return follows

    def record(
        self, subject: Model, title: str, changes: list[Amendment], follows: list[str], why: str
    ) -> None:
        change, actor = self.change, self.change.actor
        told = ["The manager and the utility, with the reason."]
        if reached := [company for company in self.companies if company.memberships.exists()]:
            told.append(f"{listed(map(str, reached))}: that its contract was corrected, without the reason.")
        intent = Intent(title, changes, follows, told)
        staff = people_for(actor.tenant, BUYERS)
        correct(change, subject, intent, reason=why, tell=staff, link=actor.url("contracts"), roles=BUYERS)
        # The figures and the reason may concern another supplier.
        body = (
            "The record of a contract that you won in an earlier procurement has been corrected. Supply "
            "shows what you now serve. Any difference from an issued invoice goes on a secondary settlement."
        )
        for company in reached:
            notify(
                change,
                people_of(company),
                "An existing contract is corrected",
                body,
                link=actor.url("supply"),
            )


def _as_it_stands(actor: Actor, line: ContractLine) -> ContractLine:
    if stored := lines.lines_of(actor.tenant).filter(pk=line.pk).first():
        return stored
    raise Refused("This line has been withdrawn.")


def _as_shown(line: ContractLine) -> dict[str, str]:
    shown = {HEADINGS[key]: lines.shown(key, value) for key, value in lines.values_of(line).items()}
    return shown | {_FIRST_MONTH: f"{line.invoiced_from:%B %Y}" if line.invoiced_from else ""}


def _name(line: ContractLine) -> str:
    return f"{line.supplier}, {count(line.tranches, 'tranche')} of {line.product.description}"


def _refuse_faults(change: Change, values: Values, rules: Rules) -> None:
    for key, fault in lines.line_faults(values, rules, change.today):
        raise Refused(fault, field=key)


@approvable
def correct_line(
    actor: Actor, line: ContractLine, changes: Values, *, whole_product: bool = False, reason: str = ""
) -> None:
    """`changes` has any of the line's values, and `invoiced_from`.

    With `whole_product`, the product's other lines take the same procurement, load, delivery and terms.
    """
    require_duty(actor, Role.UTILITY)
    with changing_tenant(actor) as change:
        line = _as_it_stands(actor, line)
        was, before, values = line.product, _as_shown(line), lines.values_of(line) | changes
        others = list(lines.lines_of(actor.tenant).filter(product=was).exclude(pk=line.pk))
        effects, source = _Effects(change, [line]), was.auction
        auction = lines.known_procurement(actor.tenant, values["procurement"], values["date"])
        if auction is None:
            auction = lines.new_procurement(change, values, source.rulebook_name, source.rules)
            publish_results(actor, auction, publicity_of(source))
        _refuse_faults(change, values, auction.rules)
        month = changes.get("invoiced_from") or line.invoiced_from
        if values["is_invoiced"] and month is None:
            raise Refused("Enter the first month that is invoiced here.", field="invoiced_from")
        line.product = lines.product_for(
            change, auction, values, moved=was if whole_product or not others else None
        )
        line.company = lines.supplier_named(change, values["supplier"])
        line.tranches, line.price = values["tranches"], values["price"]
        line.invoiced_from = month_start(month) if month and values["is_invoiced"] else None
        has_new_terms = any(getattr(was, key) != getattr(line.product, key) for key in ("pk", *lines.TERMS))
        others = others if whole_product and has_new_terms else []
        effects.note(others)
        for each in (line, *others):
            each.product, each.changed_at = line.product, change.now
            each.save()
        effects.note([line, *others])
        follows = effects.derive()
        if others:
            follows.insert(0, f"The product's new terms also apply to {count(len(others), 'other line')}.")
        warn(change, contract_warnings(actor.tenant, [line]))
        which = f"{line.supplier}, {line.product}"
        rows = ((f"{label} ({which})", before[label], now) for label, now in _as_shown(line).items())
        amendments = differences(rows)
        effects.record(line, f"{source}: a contract line is corrected", amendments, follows, reason)


@approvable
def withdraw_line(actor: Actor, line: ContractLine, *, reason: str = "") -> None:
    require_duty(actor, Role.UTILITY)
    with changing_tenant(actor) as change:
        line = _as_it_stands(actor, line)
        _withdraw(change, line, [line], f"{line.product.auction}: a contract line is withdrawn", reason)


@approvable
def withdraw_import(actor: Actor, source: ContractImport, *, reason: str = "") -> None:
    require_duty(actor, Role.UTILITY)
    with changing_tenant(actor) as change:
        if not (standing := list(lines.lines_of(actor.tenant).filter(source=source))):
            raise Refused("Every line of this import has already been withdrawn.")
        _withdraw(change, source, standing, "An import of existing contracts is withdrawn", reason)


def _withdraw(change: Change, subject: Model, wrong: list[ContractLine], title: str, reason: str) -> None:
    effects = _Effects(change, wrong)
    ids = [line.pk for line in wrong]
    ContractLine.of(change.actor.tenant).filter(pk__in=ids).update(
        withdrawn_at=change.now, changed_at=change.now
    )
    labels = [_name(wrong[0])] if len(wrong) == 1 else _by_procurement(wrong)
    amendments = [Amendment(label, "imported", "withdrawn") for label in labels]
    effects.record(subject, title, amendments, effects.derive(), reason)


def _by_procurement(wrong: list[ContractLine]) -> Iterator[str]:
    auctions = [line.product.auction for line in wrong]
    for auction in sorted(set(auctions), key=lambda each: (each.date, each.name)):
        yield f"{count(auctions.count(auction), 'line')} of {auction}"


@approvable
def correct_procurement(
    actor: Actor,
    auction: Auction,
    *,
    name: str,
    date: date,
    rulebook: tuple[str, Rules] | None = None,
    invoiced_from: date | None = None,
    reason: str = "",
) -> None:
    """`rulebook` is a name and its rules. With no `rulebook` or `invoiced_from`, that entry stands."""
    require_duty(actor, Role.UTILITY)
    with changing_tenant(actor) as change, changing(actor, auction) as locked:
        auction = locked.auction
        if not (standing := list(lines.lines_of(actor.tenant).filter(product__auction=auction))):
            raise Refused(f"{auction} has been withdrawn.")
        if lines.known_procurement(actor.tenant, name, date) not in (None, auction):
            raise Refused(f"There is already a procurement named {name} on {day(date)}.", field="name")
        before, was_rules = _particulars(auction, standing), auction.rules
        rulebook_name, rules = rulebook or (auction.rulebook_name, was_rules)
        for line in standing:
            _refuse_faults(change, lines.values_of(line) | {"date": date}, rules)
        month = month_start(invoiced_from) if invoiced_from else None
        moved = [line for line in standing if month and line.invoiced_from not in (None, month)]
        repriced = standing if rules != was_rules else moved
        effects, times = _Effects(change, repriced), lines.held_at(actor.tenant, date)
        auction.own_row().update(
            name=name,
            date=date,
            rulebook_name=rulebook_name,
            rule_values=rules.model_dump(mode="json"),
            **times,
        )
        at = times["ended_at"]
        Agreement.ever_under(auction=auction).filter(sign_by=None).update(signed_at=at, credit_met_at=at)
        for line in repriced:
            line.invoiced_from, line.changed_at = month if line in moved else line.invoiced_from, change.now
            line.save()
        effects.note(repriced)
        after = _particulars(auction.own_row().get(), standing)
        if rules != was_rules and rulebook_name == auction.rulebook_name:
            after["Rulebook"] = f"{rulebook_name}, as it now stands"
        amendments = differences((label, before[label], now) for label, now in after.items())
        effects.record(
            auction, f"{auction}: a procurement is corrected", amendments, effects.derive(), reason
        )


def _particulars(auction: Auction, standing: list[ContractLine]) -> dict[str, object]:
    months = sorted({line.invoiced_from for line in standing if line.invoiced_from})
    return {
        "Name": auction.name,
        "Date": auction.date,
        "Rulebook": auction.rulebook_name,
        _FIRST_MONTH: listed(f"{month:%B %Y}" for month in months),
    }
