"""The life of imported contracts: a scene with no auction of its own, its steps and its invariants."""

from collections import Counter
from contextlib import contextmanager
from datetime import date, timedelta
from decimal import Decimal

from auctions.models import Product
from auctions.rulebooks.preset_rules import presets
from formats.values.text import rounded
from settlement.contracts import correcting
from settlement.contracts.lines import lines_of, procurements_of, values_of
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.pending import months_to_settle
from settlement.models import Agreement, ContractLine, Offer, Opening, Position
from settlement.supply.plan import bands_of
from tests.contracts import contract, imported
from tests.life import moves
from tests.life.mistakes import Mistake
from tests.life.moves import WHY, NotNow, one_of
from tests.life.scene import FIRST_DAY, LAST_DAY, Scene, undone
from tests.supply import NOVEMBER, accept_hours
from tickdown.demo.applicants import sample_file

_HELD = date(2027, 1, 20)
_DECEMBER = date(2027, 12, 1)


class ContractScene(Scene):
    """It starts in delivery, with two suppliers' contracts and a block."""

    def __init__(self, programme, preset):
        self.take_roles(programme)
        self.preset = preset
        self.suppliers = {programme.supplier(key).company: programme.supplier(key) for key in "ABC"}
        self.signed_copy = sample_file(self.utility, "Signed")
        self.later = programme.auction([], {}, preset=preset, start=False, name="Later", on=date(2027, 8, 30))
        # The shared steps and tables expect one, though nothing here happens to it.
        self.auction = self.later.auction
        self.bring_in(line("Supplier A", 4), line("Supplier B", 3), line("", 2, procurement="Block"))
        accept_hours(programme, "Commercial", 100)
        programme.wait(days=(FIRST_DAY - self.today).days + 2, serving=False)

    def bring_in(self, *rows):
        return imported(self.programme, *rows, preset=self.preset, invoiced_from=FIRST_DAY)

    def lines(self):
        return sorted(lines_of(self.tenant), key=lambda each: (repr(values_of(each)), each.changed_at))

    def agreements(self, **filters):
        found = Agreement.ever_under(auction__tenant=self.tenant).filter(**filters)
        return sorted(
            found, key=lambda each: repr((each.company.name, each.auction.name, each.sign_by, each.state))
        )

    @contextmanager
    def undone(self):
        with undone(self.programme):
            yield

    def snapshot(self):
        def rows(found, *fields):
            return sorted(found.values_list(*fields), key=repr)

        terms = ("product__auction__name", "product__first_day", "product__other_factor", "tranches", "price")
        return {table: self.rows(table) for table in ("offers", "rebids", "invoices")} | {
            "procurements": rows(procurements_of(self.tenant), "name", "date", "rule_values"),
            "lines": rows(lines_of(self.tenant), *terms, "company__name", "invoiced_from"),
            "agreements": rows(
                Agreement.of(self.tenant), "company__name", "auction__name", "signed_at", "ending"
            ),
            "positions": rows(
                Position.of(self.tenant), *terms, "agreement__company__name", "first_day", "last_day"
            ),
            "openings": rows(Opening.of(self.tenant), *terms, "remaining", "first_day", "last_day"),
        }


def line(supplier, tranches, price="70.00", **more):
    terms = {"procurement": "Earlier", "date": _HELD, "first_day": FIRST_DAY, "last_day": LAST_DAY}
    return contract(supplier, tranches, price, **terms | more)


def _some_supplier(random):
    return f"Supplier {random.choice('ABC')}"


def _some_line(random):
    supplier = random.choice([_some_supplier(random), _some_supplier(random), ""])
    procurement = random.choice(["Earlier", "Another"])
    return line(supplier, random.randint(1, 3), random.choice(["68.00", "70.00"]), procurement=procurement)


def _some_change(random):
    factors = {"summer_factor": Decimal("1.1"), "other_factor": Decimal("0.95")}
    return random.choice(
        [
            {"price": Decimal(random.choice([65, 72]))},
            {"tranches": random.randint(1, 5)},
            {"supplier": _some_supplier(random)},
            {"first_day": random.choice([FIRST_DAY, NOVEMBER])},
            {"procurement": random.choice(["Earlier", "Another"])},
            {"is_invoiced": random.random() < 0.5, "invoiced_from": random.choice([FIRST_DAY, _DECEMBER])},
            factors,
        ]
    )


def import_more(scene, random):
    scene.bring_in(_some_line(random), _some_line(random))


def correct_a_line(scene, random):
    changes, whole = _some_change(random), random.random() < 0.5
    correcting.correct_line(scene.manager, one_of(random, scene.lines()), changes, whole_product=whole, **WHY)


def withdraw_a_line(scene, random):
    correcting.withdraw_line(scene.utility, one_of(random, scene.lines()), **WHY)


def wrong_import(scene, random):
    rows, made = [_some_line(random), _some_line(random)], []
    return Mistake(
        lambda: made.append(scene.bring_in(*rows)),
        lambda: correcting.withdraw_import(scene.manager, made[0], **WHY),
    )


def wrong_row(scene, random):
    right = line(_some_supplier(random), 6, procurement=random.choice(["Earlier", "Another"]))
    wrong, made = right | _some_change(random), []
    wrong.pop("invoiced_from", None)
    if (
        any(each.tranches == 6 for each in scene.lines())
        or {"is_invoiced": True} | wrong == {"is_invoiced": True} | right
    ):
        raise NotNow
    meant = right | {
        "summer_factor": None,
        "other_factor": None,
        "is_invoiced": True,
        "invoiced_from": FIRST_DAY,
    }
    return Mistake(
        lambda: made.append(scene.bring_in(wrong)),
        lambda: correcting.correct_line(scene.manager, made[0].lines.get(), meant, **WHY),
        lambda: scene.bring_in(right),
    )


def wrong_correction(scene, random):
    found, changes = one_of(random, scene.lines()), _some_change(random)
    was = values_of(found) | {"invoiced_from": found.invoiced_from}
    return Mistake(
        lambda: correcting.correct_line(scene.manager, found, changes, **WHY),
        lambda: correcting.correct_line(scene.manager, found, was, **WHY),
    )


def wrong_particulars(scene, random):
    auction = one_of(random, procurements_of(scene.tenant).order_by("name"))

    def enter(name, on, rulebook):
        correcting.correct_procurement(scene.manager, auction, name=name, date=on, rulebook=rulebook, **WHY)

    other = random.choice(["firstenergy-ohio", "dayton", "firstenergy-pa-2019"])
    return Mistake(
        lambda: enter("Misnamed", _HELD - timedelta(days=9), (other, presets()[other].rules)),
        lambda: enter(auction.name, auction.date, (auction.rulebook_name, auction.rules)),
    )


CONTRACT_MOVES = {
    **{import_more: 2, correct_a_line: 6, withdraw_a_line: 1, moves.issue_invoice: 5, moves.sign: 2},
    **{
        moves.declare_default: 3,
        moves.correct_default: 2,
        moves.place_open_tranches: 4,
        moves.answer_offer: 6,
    },
}
CONTRACT_MISTAKES = {wrong_import: 2, wrong_row: 3, wrong_correction: 4, wrong_particulars: 1}


def check_tranches(scene):
    """On each day, an invoiced line's tranches are with a supplier, open, or waiting for a new supplier."""
    lines = scene.lines()
    products = Product.of(scene.tenant).filter(auction__is_imported=True)
    targets = Counter()
    for each in lines:
        targets[each.product_id] += each.tranches
    assert dict(products.values_list("pk", "target")) == targets
    assert {each.product.auction for each in lines} == set(procurements_of(scene.tenant))

    spans = [(p.product_id, p.tranches, p.first_day, p.last_day) for p in Position.of(scene.tenant)]
    spans += [(o.product_id, o.remaining, o.first_day, o.last_day) for o in Opening.of(scene.tenant)]
    for offer in Offer.of(scene.tenant).filter(awarded__gt=0):
        until = offer.first_day - timedelta(days=1)
        spans.append((offer.opening.product_id, offer.awarded, offer.opening.first_day, until))
    spans += [
        (each.product_id, -each.tranches, each.first_day, each.last_day)
        for each in lines
        if each.invoiced_from
    ]
    for day in (FIRST_DAY + timedelta(days=n) for n in range((LAST_DAY - FIRST_DAY).days + 1)):
        places = Counter()
        for product, tranches, first, last in spans:
            places[product] += tranches * (first <= day <= last)
        assert not any(places.values()), f"Tranches are lost or doubled on {day}."


def check_money(scene):
    """What was issued, plus what is left to issue, is the price of each signed tranche's hours."""
    month, earned, covered = SettlementMonth(scene.tenant, NOVEMBER), Counter(), 0
    for each in [*Position.of(scene.tenant), *(one for one in scene.lines() if not one.invoiced_from)]:
        days = [day for day in month.days if each.first_day <= day <= each.last_day]
        covered += each.tranches * len(days)
        if isinstance(each, ContractLine) or not each.agreement.signed_at:
            continue
        if each.line is None or each.line.invoiced_from <= NOVEMBER:
            # The clocks go back on the first Sunday.
            hours = 24 * len(days) + (date(2027, 11, 7) in days)
            factor = each.product.other_factor if each.product.is_seasonal else 1
            earned[each.agreement.company.name] += each.tranches * hours * rounded(each.price * factor)
    assert sum(band.in_month(NOVEMBER).covered for band in bands_of(scene.tenant)) * 100 * 30 == covered
    left = [month.statement(account) for account in month.accounts]
    for name, total in [
        *((row.name, row.total) for row in scene.rows("invoices")),
        *((s.company, s.total) for s in left),
    ]:
        earned[name] -= total
    assert not any(earned.values()), "The invoices differ from the contracts."
    if any(statement.lines for statement in left):
        assert NOVEMBER in months_to_settle(scene.tenant, _DECEMBER), "A difference raises no task."
