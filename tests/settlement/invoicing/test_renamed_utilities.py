from auctions.utilities import keeping, renaming
from settlement.invoicing.month import SettlementMonth
from tests.reading import words
from tests.supply import NOVEMBER, accept, accept_hours, closed, complete, issue


def test_hours_supply_and_invoices_follow_a_rename_and_a_merge(programme):
    run, manager = closed(programme, A=3), programme.manager
    accept(run)
    complete(run, "A")
    programme.wait(days=200)
    accept_hours(programme, "Commercial", 100)
    invoice, utility = issue(programme, "A"), programme.tenant.utilities.get()

    def still_owed():
        return SettlementMonth(programme.tenant, NOVEMBER).draft(invoice.company).total

    renaming.rename_utility(manager, utility, "Newtown", "Rebranded")
    renaming.rename_class(manager, utility.classes.get(), "Business", "New tariff")
    assert still_owed() == 0
    assert "Newtown" in words(programme.client(manager).get(programme.tenant.url("supply")))

    kept = keeping.add_utility(manager, "Oldtown", ["BUSINESS"])
    page = f"{programme.tenant.url('merge-utility', utility.pk)}?into={kept.pk}"
    assert "1 hourly file will move to the new name" in words(programme.client(manager).get(page))
    renaming.merge_utilities(manager, utility, kept, "One company")
    assert still_owed() == 0
    # A program that still uses the first names corrects the same month.
    assert accept_hours(programme, "Commercial", 200).subject == "Oldtown, BUSINESS: load"
    assert still_owed() == invoice.total > 0
    invoice.refresh_from_db()
    assert "Exampleton" in invoice.statement.lines[0].title
