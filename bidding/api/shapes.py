"""What the API takes and gives."""

from typing import Any

from rest_framework import serializers as s

from bidding.api.base import WarningSerializer
from bidding.engine.state import Phase
from bidding.messages import MAX_MESSAGE_LENGTH
from bidding.status import State

Shape = s.Serializer[Any]


def price(**options: Any) -> s.DecimalField:
    return s.DecimalField(max_digits=7, decimal_places=2, **options)


def any_price(**options: Any) -> s.DecimalField:
    """The rules round a finer price themselves."""
    return s.DecimalField(max_digits=20, decimal_places=None, **options)


def round_number() -> s.IntegerField:
    return s.IntegerField(min_value=1, max_value=100_000, help_text="The round that this is meant for.")


def counts(**options: Any) -> s.DictField:
    return s.DictField(child=s.IntegerField(), **options)


class Quantity(s.IntegerField):
    def run_validation(self, data: Any = None) -> Any:
        """Left for the rules to judge, so that the refusal has their code."""
        return None if data is s.empty else data


class OfferSerializer(Shape):
    product = s.CharField(required=False, max_length=100, help_text="Required in a sealed-bid RFP.")
    tranches = Quantity(min_value=0)
    price = any_price()


class BidSerializer(Shape):
    tranches = s.DictField(
        child=Quantity(min_value=0), required=False, help_text="By product, in a clock round."
    )
    exit_price = any_price(required=False, allow_null=True)
    offers = OfferSerializer(  # type: ignore[call-arg]
        many=True,
        required=False,
        max_length=10_000,
        help_text="In a sealed round, or in a sealed-bid RFP, where an empty list withdraws the bid.",
    )


class NewBidSerializer(BidSerializer):
    round = round_number()
    replaces = s.CharField(
        required=False,
        allow_blank=True,
        help_text="The confirmation ID of the bid that you are replacing, or blank for none. "
        "If a teammate has confirmed another, the bid is refused with `bid-changed`.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        # An empty body would otherwise be a bid of zero, which ends a bidder's auction.
        if ("tranches" in attrs) == ("offers" in attrs):
            raise s.ValidationError("A bid must include either `tranches` or `offers`, but not both.")
        return attrs


class ReviewSerializer(Shape):
    bid = BidSerializer(help_text="The bid as it would be recorded, with its prices rounded.")
    remarks = s.ListField(child=s.CharField())
    warning = s.CharField(allow_blank=True, help_text="The messages of `warnings`, joined.")
    warnings = WarningSerializer(many=True)


class ConfirmationSerializer(Shape):
    confirmation = s.CharField()
    round = s.IntegerField(source="round.number")
    arrived_at = s.DateTimeField(source="counts_from", help_text="The last bid to arrive in time counts.")
    confirmed_at = s.DateTimeField(help_text="When it was recorded.")
    bid = BidSerializer(source="content")
    channel = s.CharField()
    by = s.CharField()


class NewConfirmationSerializer(ConfirmationSerializer):
    warnings = WarningSerializer(
        many=True, required=False, help_text="With `Prefer: return=representation`. The bid stands."
    )


class AuctionSerializer(Shape):
    id = s.UUIDField()
    name = s.CharField()
    kind = s.CharField(help_text="real, mock or practice. Only a real auction's bids are binding.")
    date = s.DateField()
    status = s.CharField(help_text="`preparing`, `live`, `closed` or `cancelled`")
    commitment = s.CharField()


class BoardSerializer(Shape):
    round = s.IntegerField()
    mechanism = s.CharField()
    phase = s.ChoiceField([phase.value for phase in Phase])
    targets = counts()
    prices = s.DictField(child=price())
    previous_prices = s.DictField(child=price(), help_text="Each product's price before its latest tick.")
    ticked = s.ListField(child=s.CharField(), help_text="Products whose price fell for this round.")
    ceilings = s.DictField(child=price(), help_text="In a sealed-bid RFP, each published price ceiling.")


class LimitSerializer(Shape):
    products = s.ListField(child=s.CharField())
    most = s.IntegerField(help_text="The most tranches that you may offer on these products together.")


class TradingLimitsSerializer(Shape):
    lowest_prices = s.DictField(child=price(), help_text="By product code, in $/MWh.")
    most_mw = s.DecimalField(max_digits=9, decimal_places=2, allow_null=True)


class PositionSerializer(Shape):
    eligibility = s.IntegerField()
    free = s.IntegerField()
    lots = s.DictField(child=counts(), help_text="Tranches held, by product and then price.")
    must_offer = s.IntegerField(help_text="Tranches to price in the sealed round.")
    limits = LimitSerializer(many=True, help_text="In a sealed-bid RFP.")


class AttendanceSerializer(Shape):
    name = s.CharField()
    eligibility = s.IntegerField()
    due_to_bid = s.BooleanField()
    confirmed_at = s.DateTimeField(allow_null=True)


class StateSerializer(Shape):
    auction = AuctionSerializer()
    server_time = s.DateTimeField()
    state = s.ChoiceField([state.value for state in State])
    opens_at = s.DateTimeField(allow_null=True)
    closes_at = s.DateTimeField(allow_null=True)
    board = BoardSerializer(allow_null=True)
    position = PositionSerializer(required=False, help_text="Bidders only, as are the next three.")
    due_to_bid = s.BooleanField(required=False)
    confirmed = ConfirmationSerializer(required=False, allow_null=True, default=s.empty)
    extensions_left = s.IntegerField(required=False)
    stage = s.CharField(
        required=False,
        help_text="The manager only: scheduled, open, held, review, published, or calculating while the "
        "results wait only for the end of the calculating phase.",
    )
    attendance = AttendanceSerializer(many=True, required=False, help_text="The manager only.")


class OwnLineSerializer(Shape):
    product = s.CharField()
    price = price()
    bid = s.IntegerField(allow_null=True)
    next_price = s.DecimalField(max_digits=7, decimal_places=2, allow_null=True)


class OwnRoundSerializer(Shape):
    number = s.IntegerField()
    sealed = s.BooleanField()
    lines = OwnLineSerializer(many=True)
    defaulted = s.BooleanField()
    confirmation = s.CharField(allow_blank=True)
    position = PositionSerializer(help_text="After the end-of-round procedure.")
    supply_range = s.CharField(allow_blank=True)
    remarks = s.ListField(child=s.CharField())


class SupplySerializer(OwnLineSerializer):
    target = s.IntegerField()
    supply = s.IntegerField()


class RoundTotalsSerializer(Shape):
    number = s.IntegerField(source="round.number")
    sealed = s.BooleanField(source="round.is_sealed")
    published_at = s.DateTimeField(source="round.published_at")
    lines = SupplySerializer(many=True)


class AwardSerializer(Shape):
    product = s.CharField(source="product.code")
    bidder = s.CharField(source="bidder.code")
    company = s.CharField(source="bidder.company.name")
    price = price()
    tranches = s.IntegerField()
    voided = s.BooleanField(help_text="A sanction has taken these tranches from their winner.")
    rejected = s.BooleanField(help_text="The commission rejected the result for this product.")
    stands = s.BooleanField(help_text="The award is neither rejected nor voided.")


class AwardsSerializer(Shape):
    awards = AwardSerializer(many=True)
    rejected = s.ListField(child=s.CharField(), help_text="Products whose result the commission rejected.")
    reservation_met = s.DictField(
        child=s.BooleanField(),
        help_text="False if a tranche went unawarded for being above the product's reservation price. "
        "It is true for a product that had no bids.",
    )


class MessageSerializer(Shape):
    at = s.DateTimeField(read_only=True)
    text = s.CharField(max_length=MAX_MESSAGE_LENGTH)


class ThreadMessageSerializer(MessageSerializer):
    from_desk = s.BooleanField(read_only=True)


class InRoundSerializer(Shape):
    round = round_number()


class ReasonSerializer(Shape):
    reason = s.CharField(max_length=500)


class ControlSerializer(InRoundSerializer, ReasonSerializer):
    pass


class StartSerializer(Shape):
    opens_at = s.DateTimeField(required=False)
    phrase = s.CharField(max_length=200, required=False, allow_blank=True)


class PauseSerializer(ControlSerializer):
    minutes = s.IntegerField(
        min_value=1, max_value=10_000, help_text="How long the pause is expected to last."
    )


class RetimeSerializer(ControlSerializer):
    opens_at = s.DateTimeField(required=False)
    closes_at = s.DateTimeField(required=False, help_text="Without it, the round keeps its length.")


class ReopenSerializer(ControlSerializer):
    seconds = s.IntegerField(min_value=1, max_value=172_800)


class DecisionsSerializer(InRoundSerializer):
    new_targets = s.DictField(child=Quantity(min_value=1), required=False)
    next_prices = s.DictField(child=any_price(), required=False)
    reason = s.CharField(max_length=500, required=False)


class PreviewSerializer(Shape):
    next_phase = s.ChoiceField([phase.value for phase in Phase])
    lines = SupplySerializer(many=True)
    thin = s.ListField(
        child=s.CharField(), help_text="Products with thin interest, whose targets can still be reduced."
    )
    warnings = s.ListField(
        child=s.CharField(),
        help_text="Warnings about the new tranche targets and prices. They do not block publishing.",
    )
