"""Open tranches offered to current suppliers in drawn order, or to past bidders for their best price."""

from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from decimal import Decimal

from django.db.models import Max, Sum
from django.db.models.functions import Coalesce

from auctions.calendar.date_warnings import odd_hour
from auctions.changes import AuctionChange, changing
from auctions.models import Auction
from bidding.engine.draw import Draw, Tranche, seed_from
from formats.values.text import count, day, moment, money
from qualification.credit.caps import rated_cap, shared_caps, shared_credit, used_elsewhere
from qualification.selectors import bar_on, qualified_companies
from settlement.contingency.openings import at_step, next_step
from settlement.contingency.rebids import follow_first_day, take_back
from settlement.contingency.warnings import (
    entered_price_warnings,
    hides_awards,
    highest_price_warnings,
    lower_price_warnings,
    rejected_price,
    revealed_reservation,
)
from settlement.models import Offer, Opening, Position
from settlement.signers import signer_for, signing_deadline
from tenants.actors import Actor
from tenants.background.sweeps import each_alone
from tenants.changes import changing_tenant
from tenants.errors import Refused
from tenants.models import Company, Tenant
from tenants.notices.sending import notify, people_of
from tenants.now import now
from tenants.program.business_days import BusinessDays
from tenants.safeguards.warnings import warn

IN_TURN, BEST, WITHDRAWN = "current-suppliers", "best-offers", "withdrawn"
_DAYS_TO_ANSWER = 2


def set_price(opening: Opening) -> Decimal | None:
    """What current suppliers are offered. Where that would show them a rival's price, the manager sets it."""
    return None if hides_awards(opening.product) else _auction_price(opening)


def _auction_price(opening: Opening) -> Decimal | None:
    """The lowest of the clearing, starting and reservation prices. An RFP's product may have none."""
    product = opening.product
    if product.auction.is_imported:
        # Only the contract's own price is known.
        assert opening.price
        return opening.price
    last_round = product.auction.rounds.latest("number").board.prices.get(product.code)
    clearing = max(product.awards.values_list("price", flat=True), default=None)
    if clearing is None and product.reservation_price:
        # Nothing was awarded, so whatever cleared did so above the reservation price.
        return product.reservation_price
    known = (clearing or last_round, product.starting_price, product.reservation_price)
    return min(filter(None, known), default=None)


def room_under_caps(opening: Opening, company: Company) -> int:
    """What the company may add to all that it has from the same auction."""
    auction = opening.product.auction
    if _is_unfit(auction, company):
        return 0
    credit = _credit_left(auction, company)
    caps = [([company], credit)]
    # An imported procurement's tranche targets are unknown, and so is its load cap.
    if auction.rules.offers_within_load_cap and not auction.is_imported:
        caps += [([company], auction.load_cap), *shared_caps(auction, company)]
    else:
        caps += [(members, shared_credit(auction, members)) for members, _ in shared_caps(auction, company)]
    rooms = (cap - _held(auction, members) for members, cap in caps if cap is not None)
    return max(0, min(rooms, default=opening.remaining))


def _held(auction: Auction, companies: list[Company]) -> int:
    positions = Position.under(agreement__auction=auction).filter(agreement__company__in=companies)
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
        companies = list(_in_last_solicitation(tenant))
    by_name = {c.name: c for c in companies if not _is_unfit(change.auction, c)}
    draw = Draw(seed_from(bytes.fromhex(change.auction.secret), change.auction.phrase), round=0)
    return [
        by_name[t.bidder]
        for t in draw.order("offer", (Tranche(opening.product.code, name, 1) for name in by_name))
    ]


def _in_last_solicitation(tenant: Tenant) -> Iterator[Company]:
    """Auctions of one date are one solicitation, whichever of them closed last."""
    closed = tenant.auctions.filter(review__isnull=False, status=Auction.Status.CLOSED)
    for auction in closed.filter(date=closed.latest("ended_at").date):
        yield from qualified_companies(auction)
        # Of an imported procurement's bidders, only the winners are known.
        yield from tenant.companies.filter(
            contract_lines__product__auction=auction, contract_lines__withdrawn_at=None
        )
        yield from (bidder.company for bidder in auction.bidders.all())


def send_offers(
    actor: Actor, opening: Opening, *, price: Decimal | None = None, hour: time | None = None
) -> None:
    """Send this step's offers. `price`, for current suppliers, may be below the one that the rules set.

    `hour` is when each answer is due on its last day, if not at noon.
    """
    with at_step(actor, opening, IN_TURN, BEST) as change:
        if opening.offers.filter(step=opening.step).exists():
            raise Refused("The offers have already been sent.")
        if opening.step == IN_TURN:
            price = _checked_price(change, opening, price)
        elif price is not None:
            raise Refused(
                "These tranches are now at the best-offers step, in which the bidders name the price."
            )
        warn(change, odd_hour("Responses due", hour, "hour"))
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
            next_step(change, opening, "No past bidder is eligible to take these tranches.")


def _checked_price(change: AuctionChange, opening: Opening, chosen: Decimal | None) -> Decimal:
    product = opening.product
    by_rule = set_price(opening)
    if (price := by_rule if chosen is None else chosen) is None:
        raise Refused("Enter the price to offer. The rules do not set one.", field="price")
    limits = filter(None, (product.starting_price, product.reservation_price))
    highest = by_rule or min(limits, default=None)
    if highest is None and price <= 0:
        raise Refused("Enter a price of $0.01 or more.", field="price")
    if highest and not 0 < price <= highest:
        basis = "the price that the rules set" if by_rule else "the most that the rules allow"
        raise Refused(f"Enter a price from $0.01 to {money(highest)}, {basis}.", field="price")
    warn(
        change,
        [
            *rejected_price(product, price, "price"),
            *revealed_reservation(product, price),
            *(
                lower_price_warnings(product, price, by_rule)
                if by_rule
                else entered_price_warnings(product, price, _auction_price(opening))
            ),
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
            f"{terms}. Respond by {moment(offer.due_at, tenant.zone)}."
        )
        notify(
            change,
            people_of(offer.company),
            "You have been offered tranches",
            body,
            link=tenant.url("supply"),
        )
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
    """Record a company's binding response. At a set price, its tranches are awarded at once."""
    opening = offer.opening
    # The tenant's lock too, since a credit cap spans its auctions.
    with changing_tenant(actor), at_step(actor, opening, offer.step) as change:
        offer.refresh_from_db()
        if offer.tranches is not None or offer.due_at is None or change.now >= offer.due_at:
            raise Refused("This offer is no longer open.")
        if tranches > (most := min(offer.most, room_under_caps(opening, offer.company))):
            raise Refused(f"You may take at most {count(most, 'tranche')}.", field="tranches")
        if offer.step == BEST and tranches and price is None:
            raise Refused("Enter your price.", field="price")
        offer.tranches, offer.price = tranches, price if offer.step == BEST else offer.price
        offer.save()
        change.log("offer.answered", company=offer.company.name, product=opening.product.code)
        if offer.step == IN_TURN:
            _award(change, opening, offer, tranches)
            _next_in_turn(change, opening)


def lapse_unanswered() -> None:
    """Treat each overdue offer as declined, and move on to the next supplier."""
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
    """Award the offers up to `highest_price`, lowest first. The drawn order breaks ties."""
    with changing_tenant(actor), at_step(actor, opening, BEST) as change:
        if are_sealed(opening, change.now) or not opening.offers.filter(step=BEST).exists():
            raise Refused("Wait until every bidder has responded or the deadline has passed.")
        for offer in opening.offers.filter(step=BEST, tranches__gt=0, price__lte=highest_price).order_by(
            "price", "place"
        ):
            _award(
                change,
                opening,
                offer,
                min(offer.tranches or 0, opening.remaining, room_under_caps(opening, offer.company)),
            )
        warnings = list(highest_price_warnings(opening.product, highest_price, _auction_price(opening)))
        if dearest := opening.offers.filter(step=BEST, awarded__gt=0).aggregate(at=Max("price"))["at"]:
            warnings += rejected_price(opening.product, dearest, "highest_price")
        warn(change, warnings)
        if opening.remaining:
            next_step(change, opening, f"No more tranches were offered at {money(highest_price)} or less.")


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
        "You have an agreement to sign",
        f"Your {auction.rules.agreement_name} is for {count(tranches, 'tranche')} of {offer.description}.",
        link=link,
    )


def _require_free_before(opening: Opening, end: date, *, field: str = "") -> None:
    """The days before `end` can go back to their first supplier only if nobody else has been given them."""
    if taken := opening.offers.filter(awarded__gt=0, first_day__lt=end).order_by("first_day").first():
        assert taken.first_day
        raise Refused(
            f"Open tranches of {opening.product} have since been awarded to {taken.company}, from "
            f"{day(taken.first_day)}. That award is binding, so those days cannot be given back.",
            field=field,
        )
    later = opening.rebid_as
    if later and opening.is_rebid and not later.auction.is_preparing and later.first_day < end:
        raise Refused(
            f"The tranches of {opening.product} have since been put to bid in {later.auction}, from "
            f"{day(later.first_day)}, so those days cannot be given back.",
            field=field,
        )


def _outstanding(opening: Opening) -> list[Offer]:
    """Those that a company has been sent, and that could still become an award."""
    sent = opening.offers.filter(step=opening.step, due_at__isnull=False, awarded=0)
    return [offer for offer in sent if offer.tranches != 0] if opening.is_open else []


def _tell(change: AuctionChange, offer: Offer, subject: str, body: str) -> None:
    notify(change, people_of(offer.company), subject, body, link=change.actor.url("supply"))


def withdraw(change: AuctionChange, opening: Opening) -> list[str]:
    """For tranches that are not open after all. Returns what it did, in words."""
    _require_free_before(opening, date.max)
    follows = [take_back(change, opening)] if opening.is_rebid else []
    for offer in _outstanding(opening):
        follows.append(
            f"The offer of {opening.product} to {offer.company} is withdrawn, and the company is notified."
        )
        body = f"The tranches of {offer.description} are no longer open, after a correction."
        _tell(change, offer, "An offer is withdrawn", body)
    # Set apart from its steps, so that new offers can go out if the tranches open again.
    opening.offers.filter(step=opening.step).update(step=WITHDRAWN, tranches=Coalesce("tranches", 0))
    return follows


def redate(change: AuctionChange, opening: Opening, first_day: date) -> list[str]:
    """Its offers and its later auction follow a new first day. Returns what it did, in words."""
    _require_free_before(opening, first_day, field="from_day")
    opening.first_day = first_day
    opening.save()
    return [*_move_offers(change, opening), *follow_first_day(change, opening)]


def _move_offers(change: AuctionChange, opening: Opening) -> Iterator[str]:
    """An answer that was given is never stretched over more days."""
    for offer in _outstanding(opening):
        assert offer.due_at and offer.first_day
        after_answers = offer.due_at.astimezone(change.actor.tenant.zone).date() + timedelta(days=1)
        first_day = max(opening.first_day, offer.first_day if offer.tranches else after_answers)
        if first_day != offer.first_day:
            was, offer.first_day = offer.first_day, first_day
            offer.save()
            body = f"The offer is now for {offer.description}. It was to start on {day(was)}."
            _tell(change, offer, "An offer is corrected", body)
            yield (
                f"{offer.company} is notified that its offer of {opening.product} starts on {day(first_day)}."
            )


def readmit(change: AuctionChange, company: Company) -> list[str]:
    """Adds a company to the offers still running that left it out. It needs the tenant's lock too."""
    offered = Opening.of(change.actor.tenant).filter(offers__isnull=False, remaining__gt=0).distinct()
    follows = []
    for opening in offered:
        with changing(change.actor, opening.product.auction) as there:
            opening.refresh_from_db()
            if _readmit(there, opening, company):
                there.log("offer.readmitted", company=company.name, product=opening.product.code)
                follows.append(
                    f"{company} is added to the companies that are offered the open tranches of "
                    f"{opening.product}."
                )
    return follows


def _readmit(change: AuctionChange, opening: Opening, company: Company) -> bool:
    sent = opening.offers.filter(step=opening.step)
    running = sent.filter(tranches=None, due_at__gt=change.now).first()
    was_asked = sent.filter(company=company).exclude(due_at=None, tranches=0).exists()
    if not running or not opening.is_open or was_asked or company not in (order := _invited(change, opening)):
        return False
    # An answer to a best offer has its own price, which is sealed.
    price = running.price if opening.step == IN_TURN else None
    offer, _ = opening.offers.update_or_create(
        company=company, step=opening.step, defaults={"place": 0, "price": price, "tranches": None}
    )
    last = len(order)
    in_order = sorted(sent, key=lambda each: order.index(each.company) if each.company in order else last)
    for place, each in enumerate(in_order, start=1):
        sent.filter(pk=each.pk).update(place=place)
    if opening.step == BEST:
        assert running.due_at
        offer.refresh_from_db()
        return _put(change, opening, offer, None, running.due_at.astimezone(change.actor.tenant.zone).time())
    return True
