"""The key under which a proposal stores each step that can wait for approval, and each type of argument.

Keys are stored, so they never change. When code moves, change only its path here.
"""

from functools import cache
from inspect import unwrap
from typing import Any

from django.utils.module_loading import import_string

STEPS = {
    "agreement.add-costs": "settlement.agreements.lifecycle.add_costs",
    "agreement.end": "settlement.agreements.lifecycle.fail",
    "agreement.withdraw-credit": "settlement.agreements.credit_corrections.withdraw_credit",
    "agreement.withdraw-ending": "settlement.agreements.ending_corrections.withdraw_ending",
    "application.correct-decision": "qualification.reviewing.correcting.correct_decision",
    "application.send-wiring": "qualification.security.wiring.send_instructions",
    "association.rule": "qualification.associations.rulings.rule_on_group",
    "auction.announce-figures": "auctions.announcements.figures.announce_figures",
    "auction.cancel": "bidding.console.controls.cancel",
    "auction.change-rules": "auctions.setup.creating.change_rules",
    "auction.declare-event": "qualification.registration.extraordinary_event.declare_extraordinary_event",
    "auction.lower-targets": "auctions.announcements.announcing.lower_targets",
    "auction.rename": "auctions.setup.creating.rename",
    "auction.set-reservation-prices": "auctions.products.editing.set_reservation_prices",
    "auction.start": "bidding.start.starting.start_auction",
    "auction.switch-rulebook": "auctions.setup.switching.switch_rulebook",
    "calendar.remove-event": "auctions.calendar.events.remove_event",
    "calendar.save-event": "auctions.calendar.events.save_event",
    "calendar.set": "auctions.calendar.scheduling.set_calendar",
    "class.merge": "auctions.utilities.renaming.merge_classes",
    "class.rename": "auctions.utilities.renaming.rename_class",
    "collateral.amend": "settlement.collateral.movements.amend_collateral",
    "collateral.draw": "settlement.collateral.movements.draw_collateral",
    "collateral.return": "settlement.collateral.movements.return_collateral",
    "collateral.reverse": "settlement.collateral.reversals.reverse_movement",
    "company.rename": "tenants.people.identities.rename_company",
    "company.set-payee": "settlement.invoicing.payments.payees.set_payee",
    "contract.correct-line": "settlement.contracts.correcting.correct_line",
    "contract.correct-procurement": "settlement.contracts.correcting.correct_procurement",
    "contract.withdraw-import": "settlement.contracts.correcting.withdraw_import",
    "contract.withdraw-line": "settlement.contracts.correcting.withdraw_line",
    "curve.save": "credit.curves.saving.save_curves",
    "curve.withdraw": "credit.curves.saving.withdraw_curve",
    "data-set.change": "infosite.data_room.publishing.change_data_set",
    "data-set.publish": "infosite.data_room.publishing.publish_draft",
    "data-set.publish-settled-load": "infosite.data_room.settled_load.publish_settled_load",
    "data-set.withdraw-revision": "infosite.data_room.publishing.withdraw_revision",
    "default.correct": "settlement.agreements.defaults.correct_default",
    "default.withdraw": "settlement.agreements.defaults.withdraw_default",
    "dispute.reopen": "settlement.invoicing.disputes.changes.reopen_dispute",
    "instrument.correct": "settlement.collateral.corrections.correct_instrument",
    "invitation.correct": "tenants.people.identities.correct_invitation",
    "invitation.send": "tenants.people.memberships.invite",
    "invoice.issue": "settlement.invoicing.invoices.issue",
    "invoice.issue-several": "settlement.invoicing.invoices.issue_together",
    "open-position.rebid": "settlement.contingency.rebids.into_auction",
    "order.correct": "settlement.commission.order_corrections.correct_order",
    "order.record": "settlement.commission.decision.record_order",
    "payment.correct": "settlement.invoicing.payments.corrections.correct_payment",
    "person.correct": "tenants.people.identities.correct_person",
    "person.set-rights": "tenants.people.rights.set_rights",
    "product.remove": "auctions.products.editing.remove_product",
    "product.save": "auctions.products.editing.save_product",
    "product.save-several": "auctions.products.batches.save_products",
    "program.allow-passwords": "tenants.sso.requirement.allow_passwords",
    "program.change-settings": "tenants.program.settings.change_settings",
    "program.set-single-sign-on": "tenants.sso.set_up.save_provider",
    "report.amend": "settlement.reports.amending.amend_report",
    "round.release": "bidding.console.controls.release",
    "sanction.impose": "qualification.registration.sanctions.impose",
    "sanction.withdraw": "settlement.agreements.sanction_corrections.withdraw_sanction",
    "schedule.correct-entry": "settlement.schedule.entries.correct_entry",
    "schedule.import": "settlement.schedule.entries.import_entries",
    "schedule.move-auction": "settlement.schedule.entries.move_plan",
    "schedule.remove-entry": "settlement.schedule.entries.remove_entry",
    "utility.change-details": "auctions.utilities.keeping.change_details",
    "utility.merge": "auctions.utilities.renaming.merge_utilities",
    "utility.rename": "auctions.utilities.renaming.rename_utility",
}
ARGUMENT_TYPES = {
    "account": "settlement.invoicing.accounts.Account",
    "new-curve": "credit.curves.saving.NewCurve",
    "round-decisions": "bidding.engine.terms.Decisions",
    "rules": "auctions.rulebooks.rules.Rules",
}
_PATHS = STEPS | ARGUMENT_TYPES


def path_of(thing: Any) -> str:
    return f"{thing.__module__}.{thing.__qualname__}"


@cache
def _keys() -> dict[object, str]:
    return {unwrap(import_string(path)): key for key, path in _PATHS.items()}


def key_for(thing: Any) -> str:
    """Another project's function or type has no key, and is stored under its import path."""
    return _keys().get(unwrap(thing)) or path_of(thing)


def registered(key: str) -> Any:
    """Also takes an import path, which is what release 0.2 stored. Raises ImportError if it is unknown."""
    return import_string(_PATHS.get(key, key))
