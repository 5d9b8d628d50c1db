"""What follows from a procurement's contract lines. An import and every correction end here."""

from django.db.models import Sum

from auctions.changes import AuctionChange, changing
from auctions.models import Auction, Product
from formats.values.text import count
from settlement.agreements.allocation import allocate
from settlement.models import Agreement, ContractLine, Position, Review
from settlement.signers import signer_for
from tenants.actors import Actor
from tenants.errors import Refused


def derive(actor: Actor, auction: Auction) -> list[str]:
    """Brings products, agreements and positions into line. Returns, in words, what it did to agreements."""
    with changing(actor, auction) as change:
        _size_products(change)
        _draw_up(change)
        _refuse_orphaned_defaults(change.auction)
        follows = allocate(change)
        if not change.auction.products.exists():
            change.auction.own_row().update(status=Auction.Status.CANCELLED, accepted_at=None)
            Review.under(auction=auction).update(prices_released_at=None, names_released_at=None)
            follows.append(f"{auction} is withdrawn, because none of its lines remain.")
        return follows


def _size_products(change: AuctionChange) -> None:
    lines = ContractLine.under(product__auction=change.auction).order_by()
    sums = dict(lines.values_list("product").annotate(Sum("tranches")))
    for product in Product.under(auction=change.auction):
        if (tranches := sums.get(product.pk)) is None:
            # Without a buyer, it does not keep a utility that was added in error from being removed.
            product.withdrawn_at, product.buyer = change.now, None
        elif tranches > product.class_tranches:
            raise Refused(
                f"The lines of {change.auction} for {product.description} add up to {tranches} tranches, "
                f"but the class has {count(product.class_tranches, 'tranche')}.",
                field="tranches",
            )
        else:
            product.target = tranches
        product.save()


def _draw_up(change: AuctionChange) -> None:
    """Gives each line that is invoiced here a position, under an agreement that is already complete."""
    auction = change.auction
    positions = Position.ever_under(agreement__auction=auction).exclude(line=None)
    held = {
        position.line_id
        for position in positions.select_related("line__product", "agreement__auction")
        if position.line_id and position.follows_line
    }
    lines = ContractLine.under(product__auction=auction).exclude(invoiced_from=None).exclude(pk__in=held)
    for line in lines.select_related("product__buyer"):
        product = line.product
        product.auction = auction
        terms = {
            "company_id": line.company_id,
            "utility": signer_for(product),
            "customer_class": auction.rules.agreement_class(product.customer_class),
            "sign_by": None,
        }
        agreement = Agreement.ever_under(auction=auction).filter(**terms).first() or Agreement.insert(
            auction=auction, signed_at=auction.ended_at, credit_met_at=auction.ended_at, **terms
        )
        Position.insert(
            agreement=agreement,
            line=line,
            product=product,
            tranches=line.tranches,
            price=line.price,
            first_day=product.first_day,
            last_day=product.last_day,
            is_signed=True,
        )


def _refuse_orphaned_defaults(auction: Auction) -> None:
    for agreement in auction.agreements.filter(failed_at__isnull=False, sign_by=None):
        if not any(position.follows_line for position in Position.ever_under(agreement=agreement)):
            raise Refused(
                f"{agreement.company} is in default under its agreement{agreement.with_whom} for {auction}, "
                "which this would leave with no tranches. Withdraw the default first."
            )
