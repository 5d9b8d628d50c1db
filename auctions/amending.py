"""After the announcement, a change to rules, products or dates is a correction, and is made public."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from uuid import UUID

from auctions.changes import AuctionChange
from auctions.models import Auction, Calendar, CalendarEvent, Product
from auctions.models.calendar import RULED_DEADLINES
from auctions.publicity import publicise
from auctions.rulebooks.rules import Rules
from auctions.rulebooks.sections import RULES, unused_rules
from auctions.rulebooks.values import reading_of
from formats.values.text import count, day, day_or_moment, hour, money, plain
from tenants.safeguards.corrections import correct, in_the_open, will_have_reason
from tenants.safeguards.intents import NOTHING, Amendment, Intent, differences, in_words

# Starting prices are not here: they have an announcement of their own.
_PRODUCT_FIELDS = {
    "utility": "utility",
    "customer_class": "customer class",
    "first_day": "first day of delivery",
    "last_day": "last day of delivery",
    "target": "tranche target",
    "class_tranches": "tranches in the whole class",
    "tranche_mw": "MW per tranche",
    "min_price": "minimum starting price",
    "max_price": "maximum starting price",
    "summer_factor": "summer factor",
    "other_factor": "non-summer factor",
    "proxy_text": "capacity proxy",
}
# The reason of the outermost block.
_reason: ContextVar[str | None] = ContextVar("amending", default=None)


@dataclass(frozen=True, slots=True)
class _SetUp:
    auction: Auction
    products: dict[str, Product]
    dates: dict[str, object]
    load_cap: int
    mechanism: str
    hidden: tuple[str, ...]
    rebids: set[str]
    events: dict[UUID, CalendarEvent]

    @classmethod
    def of(cls, auction: Auction) -> "_SetUp":
        auction = auction.own_row().get()
        calendar = Calendar.under(auction=auction).first()
        dates = {title: getattr(calendar, name, None) for name, title in Calendar.titles(auction).items()}
        for name, title in (Calendar.titles() | RULED_DEADLINES).items():
            at = calendar.hour(name) if calendar else None
            dates[f"{title}, time"] = None if at is None else hour(at)
        events = {event.pk: event for event in calendar.added.all()} if calendar else {}
        products = {product.code: product for product in auction.products.all()}
        rebids = set(auction.products.filter(rebids__isnull=False).values_list("code", flat=True))
        hidden = auction.kept_from_bidders
        return cls(auction, products, dates, auction.load_cap, auction.mechanism, hidden, rebids, events)


@contextmanager
def amendments(change: AuctionChange, reason: str = "") -> Iterator[None]:
    """Records the block's changes to the setup as one correction. If nested, the outermost block counts."""
    if not change.auction.announced_at or _reason.get() is not None:
        yield
        return
    before, token = _SetUp.of(change.auction), _reason.set(reason)
    try:
        yield
    finally:
        _reason.reset(token)
    after = _SetUp.of(change.auction)
    by_topic = {
        "date": differences([("Auction date", before.auction.date, after.auction.date)]),
        "name": differences([("Name", before.auction.name, after.auction.name)]),
        "calendar": [
            *differences((title, on, after.dates[title]) for title, on in before.dates.items()),
            *_events(before, after),
        ],
        "rules": list(_rules(before, after)),
        "products": list(_products(before, after)),
    }
    changed = [each for found in by_topic.values() for each in found]
    if not changed:
        return
    changed += differences(
        [("Load cap", before.load_cap, after.load_cap), ("Mechanism", before.mechanism, after.mechanism)]
    )
    public = [topic for topic, found in by_topic.items() if any(not each.secret for each in found)]
    intent = Intent(
        f"{after.auction.name}: a change after the announcement",
        changed,
        list(_follows(before, after)),
        list(_told(changed)),
    )
    correction = correct(change, change.auction, intent, reason=reason)
    if public:
        publicise(change, f"a change to the {' and '.join(public)}", in_the_open(correction))


def has_reason() -> bool:
    return will_have_reason(_reason.get() or "")


def _told(changed: list[Amendment]) -> Iterator[str]:
    secrets = sum(each.secret for each in changed)
    if secrets < len(changed):
        what = "but not the reason or any confidential value" if secrets else "and the reason"
        yield (
            f"Every supplier, the Information Website and its subscribers get the old and new values, {what}."
        )


def _events(before: _SetUp, after: _SetUp) -> Iterator[Amendment]:
    zone = after.auction.tenant.zone
    for key, old in before.events.items():
        new = after.events.get(key)
        rows = [
            (old.title, day_or_moment(old.when, zone), day_or_moment(new.when, zone) if new else "removed")
        ]
        if new:
            rows += [(f"{old}, title", old.title, new.title), (f"{old}, details", old.details, new.details)]
        yield from differences(rows)


def _rules(before: _SetUp, after: _SetUp) -> Iterator[Amendment]:
    old, new = before.auction, after.auction
    yield from differences([("Rulebook", old.rulebook_name, new.rulebook_name)])
    for name, info in RULES.items():
        if getattr(old.rules, name) != getattr(new.rules, name) and name not in unused_rules(new.rules):
            secret = name in before.hidden or name in after.hidden
            yield Amendment(info.title or name, _rule(old.rules, name), _rule(new.rules, name), secret)


def _rule(rules: Rules, name: str) -> str:
    reading = reading_of(rules, name)
    rows = (", ".join(f"{column.heading} {cell}" for column, cell in row if cell) for row in reading.rows)
    return reading.words or " | ".join(reading.statements or rows)


def _products(before: _SetUp, after: _SetUp) -> Iterator[Amendment]:
    ceiling = {} if after.auction.has_clock else {"starting_price": "price ceiling"}
    for code in sorted(before.products | after.products):
        old, new = before.products.get(code), after.products.get(code)
        if old is None or new is None:
            yield Amendment(f"Product {code}", _whole(old), _whole(new))
            continue
        yield from differences(
            (f"{code}, {label}", _figure(old, name), _figure(new, name))
            for name, label in (_PRODUCT_FIELDS | ceiling).items()
        )
        # Setting it for the first time after the announcement is normal, and is not a correction.
        if old.reservation_price not in (None, new.reservation_price):
            prices = (_figure(each, "reservation_price") for each in (old, new))
            yield Amendment(
                f"{code}, {after.auction.worded('reservation price')}",
                next(prices),
                next(prices),
                secret=True,
            )


def _figure(product: Product, name: str) -> str:
    value = getattr(product, name)
    if isinstance(value, Decimal):
        return money(value) if name.endswith("_price") else plain(value)
    return in_words(value)


def _whole(product: Product | None) -> str:
    if product is None:
        return NOTHING
    between = f", starting between {_figure(product, 'min_price')} and {_figure(product, 'max_price')}"
    return (
        f"{product.utility}, {product.customer_class}, {day(product.first_day)} to {day(product.last_day)}, "
        f"{count(product.target, 'tranche')}{between if product.max_price else ''}"
    )


def _follows(before: _SetUp, after: _SetUp) -> Iterator[str]:
    auction = after.auction
    offers = auction.applications.filter(part=2, submissions__number=1).count()
    if after.load_cap > before.load_cap and auction.bidders.exists():
        yield "Registered Bidders keep their eligibility. To raise it, register them again."
    if above := auction.bidders.filter(eligibility__gt=after.load_cap).count():
        yield auction.worded(
            f"The eligibility of {count(above, 'bidder')} will be reduced to the new load cap before round 1."
        )
    if offers and before.products.keys() - after.products.keys():
        yield auction.worded(
            "Indicative offers will be counted without the removed product. The checks before round 1 "
            "will name any bidder whose eligibility then exceeds its offer."
        )
    elif offers and any(not each.secret for each in _products(before, after)):
        yield f"{count(offers, 'indicative offer')} made on the old terms will stand."
    for code in sorted(before.rebids - after.products.keys()):
        yield f"The tranches carried into {code} from an earlier auction become an open position again."
    if before.auction.date != auction.date and before.dates == after.dates:
        yield "The calendar's other dates stay as they are."
    if before.auction.prices_announced_at and not auction.prices_announced_at:
        yield "The announced starting prices are withdrawn, and must be announced again."
