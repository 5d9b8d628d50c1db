"""Open tranches offered to current suppliers in drawn order, or to past bidders for their best price."""

from datetime import datetime, time, timedelta
from decimal import Decimal

from django.db.models import Max, Sum

from auctions.changes import AuctionChange
from auctions.doubts.dates import odd_hour
from auctions.models import Auction
from bidding.engine.draw import Draw, Tranche, seed_from
from formats.text import count, moment, money
from qualification.caps import rated_cap, shared_caps, used_elsewhere
from qualification.selectors import bar_on, qualified_companies
from settlement.agreements import signer_for, signing_deadline
from settlement.doubts import highest_price_doubts, lower_price_doubts, rejected_price, revealed_reservation
from settlement.models import Offer, Opening, Position
from settlement.openings import at_step, next_step
from tenants.actors import Actor
from tenants.business_days import BusinessDays
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Company
from tenants.notices import notify, people_of
from tenants.now import now
from tenants.slips.warnings import warn
from tenants.sweeps import each_alone

IN_TURN, BEST = "current-suppliers", "best-offers"
_DAYS_TO_ANSWER = 2


def set_price(opening: Opening) -> Decimal:
    """The lowest of the clearing, starting and reservation prices."""
    product = opening.product
    last_round = product.auction.rounds.latest("number").board.prices[product.code]
    clearing = max(product.awards.values_list("price", flat=True), default=None)
    if clearing is None and product.reservation_price:
        # Nothing was awarded, so whatever cleared did so above the reservation price.
        return product.reservation_price
    return min(
        price
        for price in (clearing or last_round, product.starting_price, product.reservation_price)
        if price
    )


def room_under_caps(opening: Opening, company: Company) -> int:
    """What the company may add to all that it has from the same auction."""
    auction = opening.product.auction
    if _is_unfit(auction, company):
        return 0
    credit = _credit_left(auction, company)
    room = min(auction.load_cap, auction.load_cap if credit is None else credit) - _held(auction, [company])
    for members, shared in shared_caps(auction, company):
        room = min(room, shared - _held(auction, members))
    return max(0, room)


def _held(auction: Auction, companies: list[Company]) -> int:
    positions = Position.unscoped.filter(agreement__auction=auction, agreement__company__in=companies)
    return positions.aggregate(n=Sum("tranches"))["n"] or 0


def _credit_left(auction: Auction, company: Company) -> int | None:
    """Under the lower of that auction's cap and its latest one. A company qualified elsewhere has none."""
    qualified = company.applications.filter(part=1, status="accepted", sent_at__isnull=False)
    sources = {*qualified.filter(auction=auction), *qualified.order_by("-auction__date")[:1]}
    caps = [cap for part1 in sources if (cap := rated_cap(part1.auction, company).tranches) is not None]
    return min(caps) - used_elsewhere(auction, [company]) if caps else None


def _is_unfit(auction: Auction, company: Company) -> bool:
    has_failed = auction.agreements.filter(company=company, failed_at__isnull=False).exists()
    is_excluded = auction.groups.filter(excluded=company).exists()
    return has_failed or is_excluded or bar_on(auction, company) is not None


def _invited(change: AuctionChange, opening: Opening) -> list[Company]:
    tenant = change.actor.tenant
    if opening.step == IN_TURN:
        today = change.today
        serving = Position.of(tenant).filter(
            last_day__gte=today, agreement__failed_at=None, agreement__auction__accepted_at__isnull=False
        )
        companies = list(tenant.companies.filter(pk__in=serving.values("agreement__company")))
    else:
        last = tenant.auctions.filter(review__isnull=False).latest("ended_at")
        companies = list({*qualified_companies(last), *(bidder.company for bidder in last.bidders.all())})
    by_name = {c.name: c for c in companies if not _is_unfit(change.auction, c)}
    draw = Draw(seed_from(bytes.fromhex(change.auction.secret), change.auction.phrase), round=0)
    return [
        by_name[t.bidder]
        for t in draw.order("offer", (Tranche(opening.product.code, name, 1) for name in by_name))
    ]


def send_offers(
    actor: Actor, opening: Opening, *, price: Decimal | None = None, hour: time | None = None
) -> None:
    """`price` is for current suppliers, and may be below the one that the rules set.

    `hour` is when each answer is due on its last day, if not at noon.
    """
    with at_step(actor, opening, IN_TURN, BEST) as change:
        if opening.offers.filter(step=opening.step).exists():
            raise Refused("The offers are already out.")
        if opening.step == IN_TURN:
            price = _checked_price(change, opening, price)
        elif price is not None:
            raise Refused("These tranches are now put to best offers, for which bidders name the price.")
        warn(change, odd_hour("Answers due", hour, "hour"))
        companies = _invited(change, opening)
        offers = [
            opening.offers.create(company=c, step=opening.step, place=n, price=price)
            for n, c in enumerate(companies, start=1)
        ]
        change.log(
            "opening.offered",
            product=opening.product.code,
            step=opening.step,
            order=[c.name for c in companies],
            price=price,
        )
        if opening.step == IN_TURN:
            _next_in_turn(change, opening, hour)
        elif not [offer for offer in offers if _put(change, opening, offer, None, hour)]:
            next_step(change, opening, "No past bidder can take any.")


def _checked_price(change: AuctionChange, opening: Opening, chosen: Decimal | None) -> Decimal:
    product, highest = opening.product, set_price(opening)
    price = highest if chosen is None else chosen
    if not 0 < price <= highest:
        raise Refused(f"Choose from $0.01 to {money(highest)}, the price that the rules set.", field="price")
    warn(
        change,
        [
            *rejected_price(product, price, "price"),
            *revealed_reservation(product, price),
            *lower_price_doubts(product, price, highest),
        ],
    )
    return price


def _put(
    change: AuctionChange, opening: Opening, offer: Offer, price: Decimal | None, hour: time | None
) -> bool:
    tenant = change.actor.tenant
    answer_by = BusinessDays.of(tenant).add(change.today, _DAYS_TO_ANSWER)
    # Fixed now, since the answer is binding. Days that go by meanwhile are served from the market.
    offer.first_day = max(opening.first_day, answer_by + timedelta(days=1))
    room = room_under_caps(opening, offer.company) if offer.first_day <= opening.last_day else 0
    offer.most, offer.price = min(opening.remaining, room), price
    if offer.most:
        offer.due_at = datetime.combine(answer_by, time(12) if hour is None else hour, tenant.zone)
        terms = f"at {money(price)}/MWh" if price else "at your best price"
        body = (
            f"You may take up to {count(offer.most, 'tranche')} of {offer.description}, "
            f"{terms}. Answer by {moment(offer.due_at, tenant.zone)}."
        )
        notify(change, people_of(offer.company), "Tranches are on offer", body, link=tenant.url("supply"))
    else:
        offer.tranches = 0
    offer.save()
    return bool(offer.most)


def _next_in_turn(change: AuctionChange, opening: Opening, hour: time | None = None) -> None:
    """Each turn ends at the same hour as the one before."""
    if before := opening.offers.filter(step=IN_TURN).aggregate(at=Max("due_at"))["at"]:
        hour = before.astimezone(change.actor.tenant.zone).time()
    if opening.remaining and not any(
        _put(change, opening, offer, offer.price or set_price(opening), hour)
        for offer in opening.offers.filter(step=IN_TURN, tranches=None)
    ):
        next_step(change, opening, "Every current supplier has had its turn.")


def answer(actor: Actor, offer: Offer, *, tranches: int, price: Decimal | None = None) -> None:
    opening = offer.opening
    # The tenant's lock too, since a credit cap spans its auctions.
    with changing_tenant(actor), at_step(actor, opening, offer.step) as change:
        offer.refresh_from_db()
        if offer.tranches is not None or offer.due_at is None or change.now >= offer.due_at:
            raise Refused("This offer is no longer open.")
        if tranches > (most := min(offer.most, room_under_caps(opening, offer.company))):
            raise Refused(f"You may take at most {most}.", field="tranches")
        if offer.step == BEST and tranches and price is None:
            raise Refused("Enter your price.", field="price")
        offer.tranches, offer.price = tranches, price if offer.step == BEST else offer.price
        offer.save()
        change.log("offer.answered", company=offer.company.name, product=opening.product.code)
        if offer.step == IN_TURN:
            _award(change, opening, offer, tranches)
            _next_in_turn(change, opening)


def lapse_unanswered() -> None:
    each_alone(Offer.unscoped.filter(step=IN_TURN, tranches=None, due_at__lte=now()), _lapse)


def _lapse(offer: Offer) -> None:
    opening = offer.opening
    with at_step(Actor.system(opening.product.auction.tenant), opening, IN_TURN) as change:
        if opening.offers.filter(pk=offer.pk, tranches=None).update(tranches=0, lapsed=True):
            _next_in_turn(change, opening)


def are_sealed(opening: Opening, at: datetime) -> bool:
    """Best offers stay unseen while anyone may still make one."""
    return opening.offers.filter(step=BEST, tranches=None, due_at__gt=at).exists()


def take_best_offers(actor: Actor, opening: Opening, *, highest_price: Decimal) -> None:
    """Cheapest first; ties go by the drawn order."""
    with changing_tenant(actor), at_step(actor, opening, BEST) as change:
        if are_sealed(opening, change.now) or not opening.offers.filter(step=BEST).exists():
            raise Refused("Wait until all have answered, or their time is up.")
        for offer in opening.offers.filter(step=BEST, tranches__gt=0, price__lte=highest_price).order_by(
            "price", "place"
        ):
            _award(
                change,
                opening,
                offer,
                min(offer.tranches or 0, opening.remaining, room_under_caps(opening, offer.company)),
            )
        doubts = list(highest_price_doubts(opening.product, highest_price, set_price(opening)))
        if dearest := opening.offers.filter(step=BEST, awarded__gt=0).aggregate(at=Max("price"))["at"]:
            doubts += rejected_price(opening.product, dearest, "highest_price")
        warn(change, doubts)
        if opening.remaining:
            next_step(change, opening, f"No more was offered at {money(highest_price)} or less.")


def _award(change: AuctionChange, opening: Opening, offer: Offer, tranches: int) -> None:
    if not tranches:
        return
    auction: Auction = change.auction
    # Best offers may be taken after the day that they named.
    first_day = offer.first_day = max(offer.first_day or opening.first_day, change.today + timedelta(days=1))
    if first_day > opening.last_day:
        raise Refused("Delivery of these tranches has ended.")
    agreement = auction.agreements.create(
        company=offer.company,
        utility=signer_for(opening.product),
        sign_by=signing_deadline(auction, change.now),
    )
    assert offer.price is not None
    agreement.positions.create(
        product=opening.product,
        tranches=tranches,
        price=offer.price,
        first_day=first_day,
        last_day=opening.last_day,
    )
    offer.awarded, opening.remaining = tranches, opening.remaining - tranches
    offer.save()
    change.log(
        "offer.awarded",
        company=offer.company.name,
        product=opening.product.code,
        tranches=tranches,
        price=offer.price,
    )
    link = change.actor.url("agreement", agreement.pk)
    notify(
        change,
        people_of(offer.company),
        "An agreement to sign",
        f"It is for {count(tranches, 'tranche')} of {offer.description}.",
        link=link,
    )
