"""A rulebook: every value in which one programme's rules differ from another's.

Titles and descriptions here are the labels and help of the rulebook's form and page.
"""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from auctions.rulebooks.mechanisms import DEFAULT_FOR_ONE_PRODUCT, FOR_SEVERAL_PRODUCTS, OneProductMechanism

Percent = Annotated[Decimal, Field(ge=0, le=100, decimal_places=4)]
Days = Annotated[int, Field(ge=0, le=60)]
Month = Annotated[int, Field(ge=1, le=12)]
Step = Literal["next-auction", "supplemental-auction", "current-suppliers", "best-offers", "spot-market"]
Statement = Annotated[str, Field(min_length=1, max_length=1000)]
ClassName = Annotated[str, Field(min_length=1, max_length=60)]
ANY_CLASS = "*"


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, str_strip_whitespace=True)


class DecrementRow(Strict):
    from_round: int = Field(ge=1, le=1000)
    from_excess: Decimal = Field(ge=0, le=1000, decimal_places=4)
    percent: Decimal = Field(gt=0, le=50, decimal_places=4)


class PriceFormula(Strict):
    customer_class: str = Field(min_length=1, max_length=60)
    fixed_percent: Percent
    spot_percent: Percent
    adder: Decimal = Field(ge=0, le=1000, decimal_places=2)
    seasonal: bool


class BiddingRules(Strict):
    manager_title: str = Field("Auction Manager", title="The manager's title", min_length=1, max_length=60)
    agreement_name: str = Field(
        "Supplier Master Agreement",
        title="Name of the agreement that winners sign",
        min_length=1,
        max_length=80,
    )
    service_name: str = Field(
        "Default Service",
        title="Name of the service",
        description="For example, Default Service or Standard Service Offer.",
        min_length=1,
        max_length=80,
    )
    commission_name: str = Field(
        "Public Utility Commission",
        title="Name of the commission",
        description="The full name, without “the”. It appears in the caption of the report.",
        min_length=1,
        max_length=120,
    )
    several_products: bool = Field(
        True, title="An auction may have several products", description="These always use rollback."
    )
    one_product_mechanism: OneProductMechanism = Field(
        DEFAULT_FOR_ONE_PRODUCT, title="Mechanism for one product"
    )
    reservation_prices: bool = Field(True, title="Products may have a reservation price")
    reported_supply: Literal["total", "excess"] = Field("total", title="Supply reported to bidders")
    range_width_percent: int = Field(
        25,
        ge=1,
        le=500,
        title="Width of a reporting range, % of the total target",
        description="A range always spans at least three values.",
    )
    range_floor_percent: int = Field(
        125,
        ge=1,
        le=500,
        title="Lowest reporting range starts at, % of the total target",
        description="Less supply than this is reported only as being below it.",
    )
    decrements: tuple[DecrementRow, ...] = Field(
        title="Decrement table",
        max_length=100,
        description="Of the latest round's rows that apply, the one with the highest excess reached is used.",
    )
    decrements_disclosed: bool = Field(False, title="Bidders are given the decrement table")
    quiet_rounds: int = Field(
        3,
        ge=1,
        le=100,
        title="Closing rule: quiet rounds (N)",
        description="Rounds in a row with no product over-subscribed.",
    )
    free_percent: Percent = Field(Decimal(5), title="Closing rule: most free eligibility, % of targets (X)")
    cut_ratio: Decimal | None = Field(
        None,
        ge=1,
        lt=1000,
        decimal_places=2,
        title="Proposed criterion for target cuts: tranches bid ÷ target",
        description="Below this, interest is thin; once it is reached, a target can no longer be lowered. "
        "The manager settles each auction's figure in its round schedule. Empty for none.",
    )
    min_round_seconds: int = Field(300, ge=1, le=86_400, title="Shortest round, in seconds")
    min_gap_seconds: int = Field(300, ge=1, le=86_400, title="Shortest gap between rounds, in seconds")
    extensions_per_bidder: int = Field(0, ge=0, le=20, title="Extensions for each bidder")
    extension_seconds: int = Field(600, ge=1, le=7200, title="Length of an extension, in seconds")
    standing_bids: bool = Field(False, title="Bidders may leave standing bids")
    out_view_rounds: int = Field(
        0, ge=0, le=1000, title="Rounds for which a bidder who is out keeps the live view"
    )
    regulator_sees_bidding: bool = Field(
        True,
        title="The regulator sees bidders' names, prices and tranches bid before the close",
        description="If not, the regulator follows only the clock until the auction is over.",
    )

    @field_validator("decrements")
    @classmethod
    def _a_row_for_every_case(cls, rows: tuple[DecrementRow, ...]) -> tuple[DecrementRow, ...]:
        if len({(row.from_round, row.from_excess) for row in rows}) < len(rows):
            raise ValueError("two rows have the same round and excess")
        from_zero = {row.from_round for row in rows if row.from_excess == 0}
        if missing := {1, *(row.from_round for row in rows)} - from_zero:
            raise ValueError(f"round {min(missing)} needs a row from excess 0")
        return rows


class QualificationRules(Strict):
    load_cap_percent: int = Field(80, ge=1, le=100, title="Load cap, % of the total target")
    offer_within_targets: bool = Field(
        True,
        title="An indicative offer on a product may not exceed its tranche target",
        description="The offer's total is always limited by the load cap and the credit cap.",
    )
    security_per_tranche: Decimal = Field(
        Decimal(500_000), ge=0, le=10**8, decimal_places=2, title="Pre-bid security a tranche, $"
    )
    credit_cap_bb_minus: int | None = Field(
        None, ge=0, le=10_000, title="Credit cap at BB- or Ba3, in tranches", description="Empty for no cap."
    )
    credit_cap_lower: int | None = Field(
        None, ge=0, le=10_000, title="Credit cap when lower or unrated", description="Empty for no cap."
    )
    rating_rule: Literal["lower-of-two-highest", "highest"] = Field(
        "lower-of-two-highest", title="When ratings differ, use the"
    )
    ratings_required: int = Field(0, ge=0, le=3, title="Ratings that an applicant must have")
    credit_cap_counts_wins: bool = Field(
        False, title="The credit cap counts tranches won in earlier auctions"
    )
    affiliates_share_credit_cap: bool = Field(False, title="Affiliates have one credit cap between them")
    guarantor_letter: bool = Field(False, title="A bidder with a guarantor must give a letter of intent")
    guaranty_by_assessment: bool = Field(
        False,
        title="The credit assessment may ask an applicant for a letter of intent",
        description="Applicant by applicant, of those that rely on a guarantor.",
    )
    guaranty_has_amount: bool = Field(False, title="A letter of intent must be for a stated amount")
    credit_requirement: Decimal | None = Field(
        None,
        ge=0,
        le=10**8,
        decimal_places=2,
        title="Independent credit requirement a tranche, $",
        description="From the supply agreement. A letter of intent covers it, less the pre-bid security. "
        "If empty, each credit assessment gives the amount.",
    )
    alternate_guaranty: Literal["never", "with-part-1", "before-part-1"] = Field(
        "never", title="A guarantor's own form of guaranty may be submitted"
    )
    alternate_guaranty_days: Days = Field(
        7,
        title="…if before, until so many business days before Part 1 opens",
        description="Changes to the standard credit instruments may then be proposed from the announcement.",
    )
    guaranty_changes: bool = Field(
        True, title="Applicants may propose changes to the standard form of guaranty"
    )
    guided_declaration: bool = Field(False, title="Applicants answer a question on each kind of tie")
    joint_association_review: bool = Field(
        False,
        title="The utility and the regulator weigh associations with the manager",
        description="Both are alerted and see the evidence. A ruling needs the utility's agreement.",
    )
    cases_need_ruling: bool = Field(
        False,
        title="Every possible association needs a ruling before registration",
        description="If not, only one that is declared in Part 2 does, unless the utility and the regulator "
        "join the review.",
    )
    event_needs_utility: bool = Field(False, title="An extraordinary event needs the utility's agreement")
    reuse: Literal["never", "as-it-stands", "with-new-financials", "shortened-form"] = Field(
        "never", title="An earlier Part 1 may be used again"
    )
    reuse_within_days: int | None = Field(
        None, ge=1, le=3650, title="…within so many calendar days", description="Between the two auctions."
    )
    reuse_year_starts: Month | None = Field(
        None, title="…within a year that starts in month", description="1 for the calendar year."
    )
    reuse_same_delivery: bool = Field(False, title="…only for the same delivery period")
    part1_covers_same_day: bool = Field(
        False,
        title="One Part 1 serves all auctions held on the same day",
        description="Each of those auctions must have this rule. Part 2 is still filed for each auction.",
    )
    targets_notice_days: Days = Field(8, title="Business days from announcing targets to Part 1 due")
    ranges_due: Literal["with-the-targets", "before-part-1", "before-part-2"] = Field(
        "with-the-targets",
        title="Starting-price ranges are announced",
        description="A part waits for them. Before Part 1, they need the same notice as the targets.",
    )
    factors_due: Literal["with-the-targets", "with-the-mw-update", "before-the-auction"] = Field(
        "with-the-targets", title="Any seasonal factors are announced"
    )
    part1_decision_days: Days = Field(3, title="Business days to decide Part 1")
    mw_notice_days: Days = Field(4, title="Business days from the MW update to Part 2 due")
    part2_decision_days: Days = Field(3, title="Business days to decide Part 2")
    prices_notice_days: Days = Field(3, title="Business days from starting prices to the auction")
    initial_review: bool = Field(
        False,
        title="Each application gets an initial review",
        description="A notice that it is complete, or a deficiency notice: on the same day if it came "
        "before noon, and otherwise by noon on the next business day.",
    )
    unanswered_deficiency_bars: bool = Field(
        False,
        title="An unanswered deficiency notice bars acceptance",
        description="If not, the manager is warned and gives a reason.",
    )
    cure_period: Literal["every-notice", "first-notice", "none"] = Field(
        "every-notice",
        title="Time after the due date to cure a deficiency",
        description="The next business day, or the second for security. Any other extension needs the "
        "manager's reason.",
    )
    agreements_need_ruling: bool = Field(
        False, title="A declared joint venture or bidding agreement needs the manager's approval"
    )
    notice_summarises_offer: bool = Field(False, title="The Part 2 notice sums up the offer and security")
    asks_judgments: bool = Field(False, title="Part 1 asks for a statement of rulings and judgments")
    asks_credit_contact: bool = Field(False, title="Part 1 asks for a credit contact")
    pjm_status: Literal[
        "member", "market-participant", "participant-and-lse", "participant-lse-and-transmission-customer"
    ] = Field(
        "member",
        title="PJM status that Part 1 asks for",
        description="An applicant has it, or certifies that nothing prevents it by the start of delivery.",
    )
    wiring_on_request: bool = Field(False, title="Applicants request wiring instructions for cash")
    cash_needs_papers: bool = Field(
        False, title="Cash comes with a tax form, a bank letter and instructions for its return"
    )
    contacts_get_notices: bool = Field(
        False, title="The representative, delegate and nominees are mailed about each notice"
    )
    contacts_may_bid: bool = Field(
        False,
        title="The representative, delegate and nominees may give backup bids",
        description="One who has no bidder's account needs a passphrase from a colleague who has.",
    )
    most_nominees: int = Field(
        10, ge=1, le=20, title="Most nominees", description="Applies if they are mailed or may bid."
    )
    destroy_lists_days: int | None = Field(
        None,
        ge=1,
        le=60,
        title="Business days to destroy the confidential lists",
        description="Applicants certify to it, and are reminded. Empty for no deadline.",
    )
    destroy_lists_from: Literal["the-close", "the-decision"] = Field(
        "the-close", title="…counted from", description="The decision is the commission's."
    )
    destroy_qualified_list: bool = Field(
        False, title="…the list of Qualified Bidders too", description="If not, only what Part 2 brings."
    )
    part1_certifications: tuple[Statement, ...] = Field(title="Part 1 certifications", max_length=40)
    part2_certifications: tuple[Statement, ...] = Field(title="Part 2 certifications", max_length=40)


class AfterCloseRules(Strict):
    review_length: int = Field(48, ge=1, le=240, title="The commission's window")
    review_unit: Literal["hours", "business-days"] = Field("hours", title="…counted in")
    silence_accepts: bool = Field(True, title="The result is accepted if the commission stays silent")
    acceptance_tests: bool = Field(False, title="The commission may reject on the acceptance tests")
    tests_count_offers: Literal["accepted", "submitted"] = Field(
        "accepted",
        title="Acceptance tests count the indicative offers that were",
        description="The report shows both counts.",
    )
    tests_count_bidders: Literal["with-an-offer", "registered"] = Field(
        "with-an-offer",
        title="Acceptance test: which bidders count",
        description="Either those with an indicative offer that counts, or the Registered Bidders.",
    )
    least_bidders: int = Field(4, ge=1, le=100, title="Acceptance test: fewest bidders")
    largest_share_percent: int = Field(80, ge=1, le=100, title="Acceptance test: largest share, % of target")
    results_told: Literal["at-the-close", "on-acceptance"] = Field(
        "at-the-close", title="Result notices, and winners' names to the utility"
    )
    signing_days: Days = Field(3, title="Business days to sign the agreement")
    signing_from: Literal["the-close", "acceptance"] = Field("the-close", title="…counted from")
    own_agreement_classes: tuple[ClassName, ...] = Field(
        (),
        title="Customer classes that have their own agreement",
        max_length=40,
        description="A winner signs one agreement for each of these classes, and one for all the others.",
    )
    security_hold_days: Days = Field(5, title="Security is held at least so many days")
    security_hold: Literal["calendar-days-after-the-close", "business-days-after-the-start"] = Field(
        "calendar-days-after-the-close", title="…counted as"
    )
    unfilled_path: tuple[Step, ...] = Field(
        ("next-auction", "current-suppliers", "spot-market"),
        title="Path for unfilled tranches",
        description="Tried in this order. The last step is the spot market. On either path, current "
        "suppliers are approached in a randomly drawn order, at the lowest of the clearing, starting and "
        "reservation prices.",
    )
    default_path: tuple[Step, ...] = Field(
        ("next-auction", "current-suppliers", "spot-market"), title="Path after a supplier's default"
    )
    rebid_lead_days: int | None = Field(
        30,
        ge=0,
        le=365,
        title="Calendar days needed between a rebid and delivery",
        description="If empty, delivery starts no earlier than the second month after the rebid.",
    )
    supplemental_has_lead_time: bool = Field(
        True,
        title="A supplemental auction needs the same lead time as the next auction",
        description="If not, delivery starts as planned or, once that day has passed, on the first of the "
        "month after the auction.",
    )
    rebid_same_start: bool = Field(False, title="The next auction must buy for the same start date")
    rebid_own_product: bool = Field(
        False,
        title="Carried tranches may be a further product in a one-product auction",
        description="Only if their delivery differs from its own product's. The auction then uses rollback.",
    )
    lowered_stay_open: bool = Field(
        False,
        title="Tranches taken off a target before the auction become an open position",
        description="Those taken off during the auction always do.",
    )
    default_rebid_months: int = Field(
        0, ge=0, le=60, title="Defaulted tranches are rebid if more months remain than"
    )
    offers_within_load_cap: bool = Field(
        True,
        title="The load cap limits offers of open tranches",
        description="Credit-based caps always apply.",
    )

    @field_validator("unfilled_path", "default_path")
    @classmethod
    def _ends_in_the_market(cls, path: tuple[Step, ...]) -> tuple[Step, ...]:
        if not path or path[-1] != "spot-market" or len(set(path)) < len(path):
            raise ValueError("a path names each step once and ends with spot-market")
        return path

    def agreement_class(self, customer_class: str) -> str:
        """Empty if the class comes under the general agreement."""
        wanted = customer_class.casefold()
        return next((name for name in self.own_agreement_classes if name.casefold() == wanted), "")


class PaymentRules(Strict):
    summer_months: tuple[Month, ...] = Field(
        (),
        title="Summer months",
        max_length=12,
        description="Their numbers, such as 6, 7, 8. Empty for no seasons.",
    )
    price_formulas: tuple[PriceFormula, ...] = Field(
        title="Price paid",
        max_length=40,
        description="A row for each customer class. The class * stands for any other.",
    )
    each_utility_pays: bool = Field(
        False,
        title="Each utility signs and pays for its own products",
        description="If not, a winner has one agreement for the auction, and one invoice a month.",
    )
    secondary_by_mwh: bool = Field(
        False,
        title="A secondary settlement is the MWh difference times the rate",
        description="If not, it is the corrected amount less what was billed. The two can differ by a cent.",
    )

    @field_validator("price_formulas")
    @classmethod
    def _one_for_each_class(cls, formulas: tuple[PriceFormula, ...]) -> tuple[PriceFormula, ...]:
        if len({formula.customer_class.casefold() for formula in formulas}) < len(formulas):
            raise ValueError("two rows are for the same customer class")
        return formulas

    def formula_for(self, customer_class: str) -> PriceFormula | None:
        by_class = {formula.customer_class.casefold(): formula for formula in self.price_formulas}
        return by_class.get(customer_class.casefold()) or by_class.get(ANY_CLASS)


SECTIONS: dict[str, type[Strict]] = {
    "Bidding": BiddingRules,
    "Qualification": QualificationRules,
    "After the close": AfterCloseRules,
    "Payment": PaymentRules,
}


class Rules(PaymentRules, AfterCloseRules, QualificationRules, BiddingRules):
    # The values that the programme's published rules leave open, and that Tickdown chose.
    ours: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _ours_are_rules(self) -> Self:
        if unknown := set(self.ours) - set(Rules.model_fields):
            raise ValueError(f"ours names no such rule: {', '.join(sorted(unknown))}")
        return self

    def mechanism(self, products: int) -> str:
        return self.one_product_mechanism if products == 1 else FOR_SEVERAL_PRODUCTS

    def load_cap(self, total_target: int) -> int:
        return total_target * self.load_cap_percent // 100
