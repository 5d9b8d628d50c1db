"""What people do. To add a move, write a function and give it `@move`.

A move takes the scene and a seeded `Random`, and goes through the real services. It raises `NotNow` if it has
nothing to act on. It may also be refused, as its user would be.
"""

from datetime import date, datetime, time, timedelta
from decimal import Decimal
from functools import partial

from django.utils import timezone

from qualification.registration import sanctions
from settlement.agreements import defaults, forfeiture, lifecycle
from settlement.agreements.credit_corrections import withdraw_credit
from settlement.agreements.ending_corrections import withdraw_ending
from settlement.agreements.sanction_corrections import withdraw_sanction
from settlement.collateral import holdings, movements
from settlement.collateral.reversals import reverse_movement
from settlement.commission import decision
from settlement.commission.order_corrections import correct_order
from settlement.contingency import offers, openings, rebids
from settlement.invoicing import invoices
from settlement.invoicing.disputes import changes as disputes
from settlement.invoicing.month import SettlementMonth
from settlement.models import Dispute, Offer
from tests.life.scene import FIRST_DAY
from tests.supply import NOVEMBER

MOVES = {}
WHY = {"reason": "A test"}


class NotNow(Exception):
    """There is nothing for this move to act on."""


def move(weight):
    def register(function):
        MOVES[function] = weight
        return function

    return register


def one_of(random, things):
    if not (things := list(things)):
        raise NotNow
    return random.choice(things)


def some_products(scene, random):
    return [code for code in scene.codes if random.random() < 0.35]


def some_costs(random):
    return Decimal(random.choice([0, 250_000, 1_500_000, 9_000_000, -40_000]))


def some_day(random):
    return FIRST_DAY + timedelta(days=random.choice([-5, 0, 10, 31, 46, 60]))


def some_collateral(random):
    amount = Decimal(random.choice([200_000, 1_000_000]))
    if random.random() < 0.5:
        return {"kind": "cash", "amount": amount}
    expires_on = random.choice([date(2027, 10, 20), date(2028, 1, 31)])
    return {"kind": "letter-of-credit", "amount": amount, "issuer": "A bank", "expires_on": expires_on}


def in_force(scene, **filters):
    return scene.agreements(failed_at=None, withdrawn_at=None, **filters)


def overdue(scene):
    return in_force(scene, credit_met_at=None, sign_by__lt=scene.today)


def enter_order(scene, rejected):
    decision.record_order(scene.manager, scene.auction, order="1", rejected=rejected, filed_at=timezone.now())


def change_order(scene, rejected, *, order="1"):
    review = scene.auction.review
    filed_at = review.filed_at or scene.auction.ended_at
    # Only an appeal is filed after a window that ends in acceptance.
    is_appeal = scene.auction.rules.silence_accepts and filed_at >= review.window_ends_at
    correct_order(
        scene.manager,
        scene.auction,
        order=order,
        rejected=rejected,
        filed_at=filed_at,
        on_appeal=is_appeal,
        **WHY,
    )


def impose(scene, company, kind):
    sanctions.impose(scene.utility, scene.auction, company, kind=kind, **WHY)


@move(6)
def let_time_pass(scene, random):
    day = scene.today + timedelta(days=random.choice([1, 7, 7, 7, 30, 65]))
    scene.programme.wait(datetime.combine(day, time(11), scene.tenant.zone), serving=False)
    decision.accept_by_silence()
    offers.lapse_unanswered()


@move(12)
def record_order(scene, random):
    if scene.auction.review.decided_at:
        raise NotNow
    enter_order(scene, some_products(scene, random))


@move(2)
def correct_the_order(scene, random):
    if not scene.auction.review.decided_at:
        raise NotNow
    change_order(scene, some_products(scene, random), order=random.choice(["1", "1", "1", ""]))


@move(1)
def appeal(scene, random):
    if not scene.auction.review.decided_at:
        raise NotNow
    rejected, now = some_products(scene, random), timezone.now()
    correct_order(
        scene.manager, scene.auction, order="2", rejected=rejected, filed_at=now, on_appeal=True, **WHY
    )


@move(1)
def release_results(scene, random):
    decision.release(scene.manager, scene.auction, names=random.random() < 0.5)


@move(9)
def sign(scene, random):
    agreement = one_of(random, in_force(scene, signed_at=None))
    lifecycle.record_signature(scene.suppliers[agreement.company], agreement, scene.signed_copy)
    if random.random() < 0.75:
        lifecycle.record_credit(scene.utility, agreement)


@move(4)
def approve_credit(scene, random):
    waiting = in_force(scene, signed_at__isnull=False, credit_met_at=None)
    lifecycle.record_credit(scene.credit, one_of(random, waiting))


@move(1)
def take_back_credit(scene, random):
    withdraw_credit(scene.credit, one_of(random, in_force(scene, credit_met_at__isnull=False)), **WHY)


@move(6)
def end_unsigned(scene, random):
    lifecycle.fail(scene.credit, one_of(random, overdue(scene)), costs=some_costs(random), **WHY)


@move(6)
def decide_forfeiture(scene, random):
    decide = random.choice([forfeiture.forfeit, forfeiture.waive])
    decide(scene.utility, one_of(random, scene.agreements(ending="unsigned")), **WHY)


@move(2)
def reinstate(scene, random):
    withdraw_ending(scene.credit, one_of(random, scene.agreements(ending="unsigned")), **WHY)


@move(2)
def sanction(scene, random):
    impose(scene, random.choice(scene.companies), random.choice(["forfeiture", "voiding", "debarment"]))


@move(3)
def take_back_sanction(scene, random):
    withdraw_sanction(scene.utility, one_of(random, scene.auction.sanctions.filter(lifted_at=None)), **WHY)


@move(6)
def declare_default(scene, random):
    agreement = one_of(random, in_force(scene, signed_at__isnull=False))
    lifecycle.fail(scene.credit, agreement, costs=some_costs(random), from_day=some_day(random), **WHY)


@move(6)
def correct_default(scene, random):
    agreement = one_of(random, scene.agreements(ending="defaulted"))
    if random.random() < 0.4:
        defaults.withdraw_default(scene.credit, agreement, **WHY)
    else:
        terms = {"from_day": some_day(random), "costs": some_costs(random)}
        defaults.correct_default(scene.credit, agreement, **terms, **WHY)


@move(2)
def charge_costs(scene, random):
    agreement = one_of(random, scene.agreements(failed_at__isnull=False))
    lifecycle.add_costs(scene.credit, agreement, costs=some_costs(random), **WHY)


@move(2)
def pay_costs(scene, random):
    agreement = one_of(random, (each for each in scene.agreements() if each.owed))
    defaults.record_payment(scene.credit, agreement, amount=min(abs(agreement.owed), Decimal(100_000)))


@move(5)
def post_collateral(scene, random):
    agreement, values = one_of(random, in_force(scene)), some_collateral(random)
    if random.random() < 0.5:
        holdings.record_delivery_security(scene.credit, agreement, values)
    else:
        movements.post_collateral(scene.credit, agreement.company, values, payer=agreement.utility)


def some_movement(scene, random):
    """An instrument, and a function that amends it, returns some of it or draws on it."""
    item = one_of(random, (each for each in scene.instruments(for_delivery=True) if each.balance))
    amount, is_cash = random.choice([item.balance, Decimal(50_000)]), item.kind == "cash"
    steps = [
        partial(movements.return_collateral, amount=amount),
        partial(
            movements.draw_collateral,
            amount=amount,
            hold_as_cash=not is_cash and random.random() < 0.5,
            **WHY,
        ),
    ]
    if not is_cash:
        face = item.amount + random.choice([-100_000, 300_000])
        steps.append(partial(movements.amend_collateral, amount=face, expires_on=date(2028, 2, 29)))
    return item, partial(random.choice(steps), scene.credit, item)


@move(8)
def move_collateral(scene, random):
    some_movement(scene, random)[1]()


@move(3)
def reverse_a_movement(scene, random):
    item = one_of(random, scene.instruments(for_delivery=True))
    reverse_movement(scene.credit, one_of(random, item.movements.all()), **WHY)


@move(3)
def return_security(scene, random):
    due = (
        item for item in scene.instruments() if item.balance and holdings.entry_for(item, scene.today).is_due
    )
    holdings.give_back(scene.manager, one_of(random, due))


@move(5)
def place_open_tranches(scene, random):
    opening = one_of(random, (each for each in scene.openings() if each.is_open))
    if opening.step in openings.AUCTION_STEPS:
        if opening.step == "next-auction" and random.random() < 0.3:
            rebids.into_auction(scene.manager, opening, scene.later.auction)
            return
        openings.pass_over(scene.manager, opening, opening.step, "None is planned")
        if opening.step != offers.IN_TURN:
            return
    if opening.offers.filter(step=offers.BEST).exists():
        offers.take_best_offers(scene.manager, opening, highest_price=Decimal(90))
    else:
        offers.send_offers(scene.manager, opening)


@move(12)
def answer_offer(scene, random):
    waiting = Offer.of(scene.tenant).filter(tranches=None, due_at__gt=timezone.now())
    offer = one_of(random, waiting.order_by("due_at", "place", "opening__product__code"))
    tranches = random.randint(0, offer.most)
    offers.answer(scene.suppliers[offer.company], offer, tranches=tranches, price=Decimal(70))


@move(5)
def issue_invoice(scene, random):
    if scene.today < FIRST_DAY:
        raise NotNow
    month = SettlementMonth(scene.tenant, NOVEMBER)
    account = one_of(random, month.accounts)
    invoices.issue_together(scene.settlement, NOVEMBER, {account: month.statement(account).digest})


@move(4)
def pay_invoice(scene, random):
    unpaid = scene.tenant.invoices.filter(payment=None).order_by("issued_at")
    invoice, amount = one_of(random, unpaid), random.choice([None, Decimal(1000)])
    invoices.mark_paid(scene.settlement, invoice, paid_on=scene.today, reference="Wire", amount=amount)


@move(5)
def dispute_a_line(scene, random):
    invoice = one_of(random, scene.tenant.invoices.order_by("issued_at"))
    claimed = random.choice([None, invoice.statement.lines[0].amount + random.choice([-700, 700])])
    disputes.raise_dispute(scene.suppliers[invoice.company], invoice, line_index=0, claimed=claimed, **WHY)


@move(8)
def decide_a_dispute(scene, random):
    dispute = one_of(random, Dispute.of(scene.tenant).filter(state="open"))
    disputes.decide_dispute(
        scene.settlement, dispute, answer="So", amount=random.choice([None, Decimal(-500)])
    )
