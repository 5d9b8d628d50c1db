"""What importing a sheet would do to the schedule."""

from auctions.utilities.matching import meant_by
from formats.values.text import count, listed, percent
from settlement.schedule.entries import PUBLIC_CHANGE, compare, period, quantity, subject, unsaved
from settlement.schedule.forms import ScheduleQuestions
from settlement.schedule.selectors import is_published
from tenants.models import Tenant
from tenants.safeguards.intents import Figures, Intent, Row


def preview(tenant: Tenant, form: ScheduleQuestions) -> Intent:
    found, others = compare(tenant, list(form.rows.values()))
    rows, plans, new_loads = [], set(), {}
    for values, stored, outcome in found:
        entry = unsaved(values)
        load = f"{entry.utility}, {entry.customer_class}"
        was = f" from {quantity(stored)}, {stored.plan.when}" if stored and outcome == "Changed" else ""
        delivery = period(entry.first_day, entry.last_day)
        rows.append(
            Row(str(entry.plan), [load, delivery, quantity(entry), percent(entry.share), outcome + was])
        )
        plans.add(str(entry.plan).casefold())
        utility = meant_by(entry.utility, form.utilities)
        if not (utility and meant_by(entry.customer_class, utility.classes.all())):
            new_loads[f"“{load}”"] = True
    title = f"{count(len(rows), 'row')} in {count(len(plans), 'auction')}"
    figures = [Figures(title, rows, ["Auction", "Load", "Delivery", "Tranches", "Share", "Result"])]
    follows = ["Planned tranches will appear on the supply plan."]
    if is_published(tenant):
        follows.append(PUBLIC_CHANGE)
    if new_loads:
        follows.append(f"These will be added to the program's utilities and classes: {listed(new_loads)}.")
    if others and form.cleaned_data["replace"]:
        figures.append(Figures("To be removed", [Row(subject(each), [quantity(each)]) for each in others]))
    elif others:
        follows.append(f"Planned entries that are not in this sheet stay as they are ({len(others)}).")
    if readings := list(form.readings()):
        figures.append(Figures("How the sheet was read", readings))
    return Intent(follows=follows, figures=figures, cautions=list(form.left_out()))
