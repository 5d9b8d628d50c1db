"""The bid window's pages, and what they say of a bid and an award."""

from decimal import Decimal

from bidding.engine.state import BidderState, Board, Phase
from bidding.engine.terms import Bid
from bidding.mechanisms.page_parts import BidReview, Pages, RoundPages, Templates
from bidding.mechanisms.pay_as_bid.grid import GridForm, grid_of
from bidding.mechanisms.pay_as_bid.outliers import outliers
from bidding.mechanisms.pay_as_bid.sheets import SHEET, history_sheet
from bidding.website.bidder_view import BidderView
from formats.values.text import count, listed, money
from tenants.safeguards.warnings import InputWarning

_TEMPLATES = "bidding/mechanisms/pay_as_bid"


def _warnings(board: Board, position: BidderState, bid: Bid) -> list[InputWarning]:
    if not bid.offers:
        message = "This bid offers nothing, and withdraws any earlier bid. With it, you can win no tranches."
        return [InputWarning("zero-bid", message, "offers")]
    return [InputWarning("price-far", text, "offers") for text in outliers(board, bid)]


def _review(board: Board, position: BidderState, bid: Bid) -> BidReview:
    remarks = [
        "The lowest offers for each product win, and a random draw breaks ties. Any of your tranches can win "
        "without the others.",
        "Prices are rounded up to the cent. The manager cannot see them until the bid window closes, "
        "and rivals never can.",
        "You can replace or withdraw this bid until the bid window closes. After that, it is binding.",
    ]
    summary = f"You offer {count(bid.size, 'tranche')} of {count(len(bid.by_product), 'product')}."
    warning = " ".join(each.message for each in _warnings(board, position, bid))
    return BidReview(
        remarks if bid.offers else ["You can bid again until the bid window closes."], warning, summary
    )


def _why_paid(view: BidderView, product: str, price: Decimal, won: int) -> str:
    """A bidder's winning tranches are always its cheapest, so this needs nothing of its rivals'."""
    if view.auction.rules.payment == "own-price":
        return "Your own offer, paid its own price."
    bid = view.last_report.bid if view.last_report else None
    (prices,) = (
        column.cells[:won] for column in grid_of(view, bid).columns if column.product.code == product
    )
    if len(set(prices)) == 1:
        return "Your own offer, paid its own price."
    offers = (f"{prices.count(each)} at {money(each)}" for each in dict.fromkeys(prices))
    return f"The average of your winning offers: {listed(offers)}."


_BID_WINDOW = RoundPages(
    title="Bid window",
    bid_title="Your offers, in $/MWh",
    label="Bid window",
    form=GridForm,
    entry_template=f"{_TEMPLATES}/entry.html",
    total_template=f"{_TEMPLATES}/total.html",
    shown_template=f"{_TEMPLATES}/shown.html",
    shown=grid_of,
    can_withdraw=True,
    sheet=SHEET,
    api_example=(
        "Sealed-bid RFP",
        {"round": 1, "offers": [{"product": "P1", "tranches": 2, "price": "68.10"}]},
    ),
    review=_review,
    warnings=_warnings,
    default_in_words=lambda *_: "you offer nothing and win nothing.",
    why_no_bid=lambda _: "You have no eligibility, so you cannot bid.",
    why_won=lambda *_: "Your own offer.",
)

PAGES = Pages(
    rounds={Phase.SEALED: _BID_WINDOW},
    templates=Templates(
        guide=f"{_TEMPLATES}/guide_pdf.html",
        backup_form=f"{_TEMPLATES}/backup_form_pdf.html",
        result=f"{_TEMPLATES}/result.html",
        history=f"{_TEMPLATES}/history.html",
        bids=f"{_TEMPLATES}/offers.html",
        totals=f"{_TEMPLATES}/totals.html",
    ),
    explain_result=lambda *_: iter(()),
    history_sheet=history_sheet,
    why_paid=_why_paid,
    # That a benchmark excluded an offer would tell a bidder of a rival's price.
    tells_reservation_met=False,
    hides_awards=True,
    paid_heading="Price paid",
)
