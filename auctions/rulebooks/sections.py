"""Where each rule stands on the rulebook's form and page. A new rule needs its name here, and no more."""

from dataclasses import dataclass

from django.utils.text import slugify

from auctions.rulebooks.rules import SECTIONS, Rules

RULES = {name: info for stage in SECTIONS.values() for name, info in stage.model_fields.items()}


@dataclass(frozen=True, slots=True)
class Section:
    stage: str
    title: str
    names: tuple[str, ...]

    @property
    def key(self) -> str:
        return slugify(self.title)


_NAMES = {
    "Bidding": {
        "Names": "manager_title agreement_name service_name commission_name",
        "Format": "bidding_format payment bid_window_seconds several_products one_product_mechanism "
        "reservation_prices",
        "Decrements": "decrements decrements_disclosed",
        "Rounds": "min_round_seconds min_gap_seconds extensions_per_bidder extension_seconds standing_bids",
        "What bidders see": "reported_supply range_width_percent range_floor_percent out_view_rounds "
        "regulator_sees_bidding",
        "Closing and tranche target reductions": "quiet_rounds free_percent cut_ratio",
    },
    "Qualification": {
        "Load cap and security": "load_cap_percent class_cap_percent offer_within_targets "
        "security_per_tranche",
        "Credit": "ratings_required rating_rule credit_cap_bb_minus credit_cap_lower credit_cap_counts_wins "
        "affiliates_share_credit_cap",
        "Guaranties": "guarantor_letter guaranty_by_assessment guaranty_has_amount credit_requirement "
        "alternate_guaranty alternate_guaranty_days guaranty_changes",
        "Associations and events": "guided_declaration joint_association_review cases_need_ruling "
        "event_needs_utility",
        "Reusing Part 1": "reuse reuse_within_days reuse_year_starts reuse_same_delivery "
        "part1_covers_same_day",
        "Notice periods": "targets_notice_days part1_decision_days mw_notice_days part2_decision_days "
        "prices_notice_days ranges_due factors_due",
        "Reviewing applications": "initial_review unanswered_deficiency_bars cure_period "
        "agreements_need_ruling notice_summarises_offer",
        "Documents and cash": "asks_judgments asks_credit_contact pjm_status wiring_on_request "
        "cash_needs_papers",
        "Named contacts": "contacts_get_notices contacts_may_bid most_nominees",
        "Confidential lists": "destroy_lists_days destroy_lists_from destroy_qualified_list",
        "Certifications": "part1_certifications part2_certifications",
    },
    "After the close": {
        "Commission review": "review_length review_unit silence_accepts",
        "Acceptance tests": "acceptance_tests tests_count_offers tests_count_bidders least_bidders "
        "largest_share_percent",
        "Results and signing": "results_told signing_days signing_from own_agreement_classes "
        "security_hold_days security_hold",
        "Unfilled and defaulted tranches": "unfilled_path default_path lowered_stay_open "
        "offers_within_load_cap",
        "Rebids": "rebid_lead_days supplemental_has_lead_time rebid_same_start rebid_own_product "
        "default_rebid_months",
    },
    "Payment": {
        "Price formulas": "price_formulas summer_months",
        "Invoicing": "each_utility_pays secondary_by_mwh",
    },
}
RULE_SECTIONS = [
    Section(stage, title, tuple(names.split()))
    for stage, sections in _NAMES.items()
    for title, names in sections.items()
]

_CLOCK_ONLY = """
    one_product_mechanism decrements decrements_disclosed min_round_seconds min_gap_seconds
    extensions_per_bidder extension_seconds standing_bids reported_supply range_width_percent
    range_floor_percent out_view_rounds quiet_rounds free_percent cut_ratio ranges_due prices_notice_days
"""


def unused_rules(rules: Rules) -> tuple[str, ...]:
    """The settings that this rulebook's format has no use for. No page shows them or asks for them."""
    return ("payment", "bid_window_seconds") if rules.has_clock else tuple(_CLOCK_ONLY.split())
