"""A rulebook: every value in which one program's rules differ from another's.

Titles and descriptions here are the labels and help of the rulebook's form and page.
"""

from decimal import Decimal
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from auctions.rulebooks.mechanisms import (
    CLOCK,
    DEFAULT_FOR_ONE_PRODUCT,
    FOR_SEVERAL_PRODUCTS,
    BiddingFormat,
    OneProductMechanism,
)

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
    manager_title: str = Field(
        "Auction Manager", title="Title of the auction manager", min_length=1, max_length=60
    )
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
    bidding_format: BiddingFormat = Field(
        CLOCK, title="Format", description="Save a change of format to see the settings that it uses."
    )
    payment: Literal["average", "own-price"] = Field(
        "average",
        title="Price paid to a winner",
        description="A winner is paid the average of its winning prices for a product, or each tranche is "
        "paid its own price.",
    )
    bid_window_seconds: int = Field(7200, ge=1, le=172_800, title="Length of the bid window, in seconds")
    several_products: bool = Field(
        True,
        title="An auction may have several products",
    )
    one_product_mechanism: OneProductMechanism = Field(
        DEFAULT_FOR_ONE_PRODUCT,
        title="Mechanism for a single-product auction",
        description="A clock auction with several products always uses the rollback mechanism.",
    )
    reservation_prices: bool = Field(True, title="Products may have a reservation price")
    reported_supply: Literal["total", "excess"] = Field("total", title="Supply reported to bidders")
    range_width_percent: int = Field(
        25,
        ge=1,
        le=500,
        title="Width of a reporting range, % of the total tranche target",
        description="A range always spans at least three values.",
    )
    range_floor_percent: int = Field(
        125,
        ge=1,
        le=500,
        title="Start of the lowest reporting range, % of the total tranche target",
        description="Supply under this level is reported only as being below it.",
    )
    decrements: tuple[DecrementRow, ...] = Field(
        title="Decrement table",
        max_length=100,
        description="The rows with the latest starting round that has been reached apply. Among them, the "
        "row with the highest excess supply that has been reached sets the decrement.",
    )
    decrements_disclosed: bool = Field(False, title="Bidders are given the decrement table")
    quiet_rounds: int = Field(
        3,
        ge=1,
        le=100,
        title="Closing rule: quiet rounds (N)",
        description="The number of consecutive rounds in which no product is over-subscribed.",
    )
    free_percent: Percent = Field(
        Decimal(5), title="Closing rule: maximum free eligibility, % of tranche targets (X)"
    )
    cut_ratio: Decimal | None = Field(
        None,
        ge=1,
        lt=1000,
        decimal_places=2,
        title="Proposed criterion for reducing tranche targets: tranches bid ÷ tranche target",
        description="A ratio below this indicates low bidder interest. Once the ratio is reached, a "
        "tranche target can no longer be lowered. The manager sets each auction's figure in its round "
        "schedule. Leave blank for no criterion.",
    )
    min_round_seconds: int = Field(300, ge=1, le=86_400, title="Minimum round length, in seconds")
    min_gap_seconds: int = Field(300, ge=1, le=86_400, title="Minimum time between rounds, in seconds")
    extensions_per_bidder: int = Field(0, ge=0, le=20, title="Round extensions per bidder")
    extension_seconds: int = Field(600, ge=1, le=7200, title="Length of an extension, in seconds")
    standing_bids: bool = Field(False, title="Bidders may leave standing bids")
    out_view_rounds: int = Field(
        0, ge=0, le=1000, title="Rounds that a bidder can still watch after it is out of the auction"
    )
    regulator_sees_bidding: bool = Field(
        True,
        title="The regulator sees bidders' names, prices and tranches bid before the close",
        description="If not, the regulator sees only the round timing until the auction is over.",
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
    load_cap_percent: int = Field(80, ge=1, le=100, title="Load cap, % of the total tranche target")
    class_cap_percent: int | None = Field(
        None,
        ge=1,
        le=100,
        title="Load cap for each customer class, % of its tranches",
        description="It limits a supplier's share of each utility's class in every month, counting the "
        "contracts and pending awards of the supplier and its affiliates. In a clock auction, it only "
        "reduces initial eligibility. Leave blank for no cap.",
    )
    offer_within_targets: bool = Field(
        True,
        title="An indicative offer on a product may not exceed its tranche target",
        description="The offer's total is always limited by the load cap and the credit cap.",
    )
    security_per_tranche: Decimal = Field(
        Decimal(500_000), ge=0, le=10**8, decimal_places=2, title="Pre-bid security per tranche, $"
    )
    credit_cap_bb_minus: int | None = Field(
        None,
        ge=0,
        le=10_000,
        title="Credit cap at BB- or Ba3, in tranches",
        description="Leave blank for no cap.",
    )
    credit_cap_lower: int | None = Field(
        None,
        ge=0,
        le=10_000,
        title="Credit cap if rated lower or unrated, in tranches",
        description="Leave blank for no cap.",
    )
    rating_rule: Literal["lower-of-two-highest", "highest"] = Field(
        "lower-of-two-highest", title="Rating to use when ratings differ"
    )
    ratings_required: int = Field(0, ge=0, le=3, title="Number of credit ratings that an applicant must have")
    credit_cap_counts_wins: bool = Field(
        False, title="The credit cap counts tranches won in earlier auctions"
    )
    affiliates_share_credit_cap: bool = Field(False, title="Affiliates share one credit cap")
    guarantor_letter: bool = Field(False, title="A bidder with a guarantor must provide a letter of intent")
    guaranty_by_assessment: bool = Field(
        False,
        title="The credit assessment may ask an applicant for a letter of intent",
        description="This is decided separately for each applicant that relies on a guarantor.",
    )
    guaranty_has_amount: bool = Field(False, title="A letter of intent must be for a stated amount")
    credit_requirement: Decimal | None = Field(
        None,
        ge=0,
        le=10**8,
        decimal_places=2,
        title="Independent credit requirement per tranche, $",
        description="Take this amount from the agreement that winners sign. A letter of intent must cover "
        "the requirement, less the pre-bid security. If this is blank, each credit assessment sets the "
        "amount.",
    )
    alternate_guaranty: Literal["never", "with-part-1", "before-part-1"] = Field(
        "never", title="When an alternate form of guaranty may be submitted"
    )
    alternate_guaranty_days: Days = Field(
        7,
        title="Early deadline for alternate guaranties, in business days before Part 1 opens",
        description="This applies only if alternate guaranties are submitted before Part 1. Applicants "
        "may then propose changes to the standard credit instruments as soon as the auction is announced.",
    )
    guaranty_changes: bool = Field(
        True, title="Applicants may propose changes to the standard form of guaranty"
    )
    guided_declaration: bool = Field(False, title="Applicants answer a question on each kind of association")
    joint_association_review: bool = Field(
        False,
        title="The utility and the regulator review associations with the manager",
        description="Both are alerted and see the evidence. A ruling needs the utility's agreement.",
    )
    cases_need_ruling: bool = Field(
        False,
        title="Every possible association needs a ruling before registration",
        description="If not, only an association declared in Part 2 needs a ruling, unless the utility "
        "and the regulator join the review.",
    )
    event_needs_utility: bool = Field(False, title="An extraordinary event needs the utility's agreement")
    reuse: Literal["never", "as-it-stands", "with-new-financials", "shortened-form"] = Field(
        "never", title="Reuse of an earlier Part 1 application"
    )
    reuse_within_days: int | None = Field(
        None,
        ge=1,
        le=3650,
        title="Reuse period, in calendar days",
        description="The maximum time between the two auctions.",
    )
    reuse_year_starts: Month | None = Field(
        None,
        title="First month of the reuse year",
        description="Both auctions must fall in the same reuse year. Enter 1 for the calendar year.",
    )
    reuse_same_delivery: bool = Field(False, title="Part 1 may be reused only for the same delivery period")
    part1_covers_same_day: bool = Field(
        False,
        title="One Part 1 serves all auctions held on the same day",
        description="Each of those auctions must have this rule. Part 2 is still filed for each auction.",
    )
    targets_notice_days: Days = Field(8, title="Business days from announcing tranche targets to Part 1 due")
    ranges_due: Literal["with-the-targets", "before-part-1", "before-part-2"] = Field(
        "with-the-targets",
        title="When starting-price ranges are announced",
        description="The application part that follows cannot open until the ranges are announced. Ranges "
        "announced before Part 1 need the same notice as the tranche targets.",
    )
    factors_due: Literal["with-the-targets", "with-the-mw-update", "before-the-auction"] = Field(
        "with-the-targets", title="When seasonal factors are announced"
    )
    part1_decision_days: Days = Field(3, title="Business days to decide Part 1")
    mw_notice_days: Days = Field(4, title="Business days from the MW update to Part 2 due")
    part2_decision_days: Days = Field(3, title="Business days to decide Part 2")
    prices_notice_days: Days = Field(3, title="Business days from starting prices to the auction")
    initial_review: bool = Field(
        False,
        title="Each application gets an initial review",
        description="The applicant gets a notice that its application is complete, or a deficiency "
        "notice: on the same day if the application arrived before noon, and otherwise by noon on the "
        "next business day.",
    )
    unanswered_deficiency_bars: bool = Field(
        False,
        title="An unanswered deficiency notice bars acceptance",
        description="If not, the manager is warned and must give a reason for override.",
    )
    cure_period: Literal["every-notice", "first-notice", "none"] = Field(
        "every-notice",
        title="Time after the due date to cure a deficiency",
        description="The cure period ends on the next business day, or the second business day for "
        "pre-bid security. Any other extension needs the manager's reason.",
    )
    agreements_need_ruling: bool = Field(
        False, title="A declared joint venture or bidding agreement needs the manager's approval"
    )
    notice_summarises_offer: bool = Field(
        False, title="The Part 2 notice summarizes the indicative offer and pre-bid security"
    )
    asks_judgments: bool = Field(False, title="Part 1 asks for a statement of rulings and judgments")
    asks_credit_contact: bool = Field(False, title="Part 1 asks for a credit contact")
    pjm_status: Literal[
        "member", "market-participant", "participant-and-lse", "participant-lse-and-transmission-customer"
    ] = Field(
        "member",
        title="PJM status that Part 1 asks for",
        description="An applicant must have this status, or certify that nothing prevents it from "
        "obtaining the status by the start of delivery.",
    )
    wiring_on_request: bool = Field(False, title="Applicants request wiring instructions for cash")
    cash_needs_papers: bool = Field(
        False, title="A cash deposit requires a tax form, a bank letter and instructions for its return"
    )
    contacts_get_notices: bool = Field(
        False, title="The representative, delegate and nominees are emailed about each notice"
    )
    contacts_may_bid: bool = Field(
        False,
        title="The representative, delegate and nominees may submit backup bids",
        description="A contact without a bidder account needs a passphrase from a colleague who has an "
        "account.",
    )
    most_nominees: int = Field(
        10,
        ge=1,
        le=20,
        title="Maximum number of nominees",
        description="This applies if nominees are emailed about notices or may submit backup bids.",
    )
    destroy_lists_days: int | None = Field(
        None,
        ge=1,
        le=60,
        title="Business days to destroy the confidential lists",
        description="Applicants certify that they will meet this deadline, and are reminded of it. Leave "
        "blank for no deadline.",
    )
    destroy_lists_from: Literal["the-close", "the-decision"] = Field(
        "the-close", title="Time to destroy the lists is counted from"
    )
    destroy_qualified_list: bool = Field(
        False,
        title="The list of Qualified Bidders must also be destroyed",
        description="If not, only the information received after Part 2 must be destroyed.",
    )
    part1_certifications: tuple[Statement, ...] = Field(title="Part 1 certifications", max_length=40)
    part2_certifications: tuple[Statement, ...] = Field(title="Part 2 certifications", max_length=40)


class AfterCloseRules(Strict):
    review_length: int = Field(48, ge=1, le=240, title="Length of the commission's review period")
    review_unit: Literal["hours", "business-days"] = Field("hours", title="The review period is counted in")
    silence_accepts: bool = Field(
        True, title="The results are deemed approved if the commission does not act"
    )
    acceptance_tests: bool = Field(
        False, title="The commission may reject the results based on the acceptance tests"
    )
    tests_count_offers: Literal["accepted", "submitted"] = Field(
        "accepted",
        title="Acceptance test: which indicative offers count",
        description="The report shows both counts.",
    )
    tests_count_bidders: Literal["with-an-offer", "registered"] = Field(
        "with-an-offer",
        title="Acceptance test: which bidders count",
        description="Count either the bidders whose indicative offers count, or all Registered Bidders.",
    )
    least_bidders: int = Field(4, ge=1, le=100, title="Acceptance test: minimum number of bidders")
    largest_share_percent: int = Field(
        80, ge=1, le=100, title="Acceptance test: maximum share for one bidder, % of the tranche target"
    )
    results_told: Literal["at-the-close", "on-acceptance"] = Field(
        "at-the-close", title="When bidders get their results and the utility gets the winners' names"
    )
    signing_days: Days = Field(3, title="Business days to sign the agreement")
    signing_from: Literal["the-close", "acceptance"] = Field(
        "the-close", title="Time to sign is counted from"
    )
    own_agreement_classes: tuple[ClassName, ...] = Field(
        (),
        title="Customer classes that have their own agreement",
        max_length=40,
        description="A winner signs one agreement for each of these classes, and one for all the others.",
    )
    security_hold_days: Days = Field(5, title="Minimum days that pre-bid security is held")
    security_hold: Literal["calendar-days-after-the-close", "business-days-after-the-start"] = Field(
        "calendar-days-after-the-close", title="The holding period is counted in"
    )
    unfilled_path: tuple[Step, ...] = Field(
        ("next-auction", "current-suppliers", "spot-market"),
        title="Contingency steps for unfilled tranches",
        description="The steps are tried in order, and the last must be the spot market. For both "
        "unfilled and defaulted tranches, current suppliers are approached in a randomly drawn order, at "
        "the same price for all.",
    )
    default_path: tuple[Step, ...] = Field(
        ("next-auction", "current-suppliers", "spot-market"),
        title="Contingency steps after a supplier's default",
    )
    rebid_lead_days: int | None = Field(
        30,
        ge=0,
        le=365,
        title="Calendar days needed between a rebid and delivery",
        description="If this is blank, delivery starts no earlier than the second month after the rebid.",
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
        title="Carried tranches may be an additional product in a single-product auction",
        description="This applies only if their delivery period differs from that of the auction's own "
        "product. The auction then runs as one with several products does.",
    )
    lowered_stay_open: bool = Field(
        False,
        title="Tranches removed from a tranche target before the auction become an open position",
        description="Tranches removed during the auction always become an open position.",
    )
    default_rebid_months: int = Field(
        0, ge=0, le=60, title="Defaulted tranches are rebid only if more than this many months remain"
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
            raise ValueError("list each step only once, and end with spot-market")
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
        description="Enter month numbers, such as 6, 7, 8. Leave blank if there are no seasonal factors.",
    )
    price_formulas: tuple[PriceFormula, ...] = Field(
        title="Price paid",
        max_length=40,
        description="Add a row for each customer class. Enter * as the class to cover all other classes.",
    )
    each_utility_pays: bool = Field(
        False,
        title="Each utility signs and pays for its own products",
        description="If not, a winner has one agreement for the auction, and one invoice per month.",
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
    # The values that the program's published rules leave open, and that Tickdown chose.
    ours: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _ours_are_rules(self) -> Self:
        if unknown := set(self.ours) - set(Rules.model_fields):
            raise ValueError(f"ours names no such rule: {', '.join(sorted(unknown))}")
        return self

    @model_validator(mode="before")
    @classmethod
    def _no_clock_features(cls, values: Any) -> Any:
        """Their settings are hidden in a format without a clock, so they must not stay in force."""
        if isinstance(values, dict) and values.get("bidding_format", CLOCK) != CLOCK:
            return values | {
                "extensions_per_bidder": 0,
                "standing_bids": False,
                "cut_ratio": None,
                "prices_notice_days": 0,
            }
        return values

    @property
    def has_clock(self) -> bool:
        return self.bidding_format == CLOCK

    def mechanism(self, products: int) -> str:
        if not self.has_clock:
            return self.bidding_format
        return self.one_product_mechanism if products == 1 else FOR_SEVERAL_PRODUCTS

    def load_cap(self, total_target: int) -> int:
        return total_target * self.load_cap_percent // 100
