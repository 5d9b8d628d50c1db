"""Mock auctions and simulations for the manager, and practice for bidders."""

from decimal import Decimal
from typing import Any
from uuid import UUID

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from auctions.models import Auction
from auctions.pages import auction_form
from auctions.rulebooks.mechanisms import TRAITS
from auctions.selectors import own_bidder, real_auction_for
from bidding.models import Simulation
from bidding.rehearsal import mocks, practice, simulations
from bidding.rehearsal.forms import SimulationForm
from bidding.rehearsal.lessons import LESSONS
from bidding.simulation.study import MEASURES
from formats.values.text import count, rounded
from formats.writing.charts import Line, line_chart
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import SUPPLIERS, Role
from tenants.pages.actions import bound, button_action
from tenants.pages.downloads import svg_image


@allow(Role.MANAGER, *SUPPLIERS)
def rehearse(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    held = auction.rehearsals.filter(kind=Auction.Kind.MOCK)
    if actor.company:
        bidder = own_bidder(actor, auction_id)
        context = {
            "mocks": held.filter(bidders__company=actor.company),
            "lessons": {
                key: each
                for key, each in LESSONS.items()
                if TRAITS[each.mechanism].has_clock == auction.has_clock
            },
            "practices": practice.practices_of(bidder)[:5],
        }
        return render(request, "bidding/practice.html", context | {"auction": auction})
    variants = list(auction.simulations.all())
    finished = [variant.summary for variant in variants if variant.summary]
    rows = [(title, [summary[name] for summary in finished]) for name, title in MEASURES.items()]
    rows += [
        (f"Clearing price of {p.code}, $/MWh", [summary["prices"].get(p.code) for summary in finished])
        for p in auction.products.all()
    ]
    return render(
        request,
        "bidding/rehearse.html",
        {
            "auction": auction,
            "mocks": held,
            "rehearsed": mocks.who_has_rehearsed(auction),
            "variants": [(variant, _in_brief(variant)) for variant in variants],
            "rows": rows,
            "finished": [variant.name for variant in variants if variant.summary],
            "running": any(not v.summary and not v.failure for v in variants),
            "charts": [(name, MEASURES[name]) for name in simulations.CHARTED],
        },
    )


def _in_brief(variant: Simulation) -> str:
    change = rounded(Decimal(variant.inputs.get("price_change", 0)), 1)
    prices = f"{change:+}%" if change else "unchanged"
    return f"{count(variant.runs, 'run')}, starting prices {prices}. {variant.failure}"


@allow(Role.MANAGER)
def create_mock(request: HttpRequest, actor: Actor, auction_id: UUID, with_robots: bool) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    return button_action(
        request,
        lambda: redirect(actor.url("console", mocks.create_mock(actor, auction, with_robots=with_robots).pk)),
        back=actor.url("rehearse", auction_id),
    )


@allow(Role.BIDDER)
def start_practice(request: HttpRequest, actor: Actor, auction_id: UUID, lesson: str = "") -> HttpResponse:
    bidder = own_bidder(actor, real_auction_for(actor, auction_id).pk)
    return button_action(
        request,
        lambda: redirect(actor.url("room", practice.start_practice(actor, bidder, lesson).pk)),
        back=actor.url("rehearse", auction_id),
    )


@allow(Role.MANAGER)
def simulate(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    if not auction.has_clock:
        # The simulator compares decrements and starting prices.
        raise Http404
    last = auction.simulations.last()
    form = bound(
        request, SimulationForm, auction=auction, initial=last.inputs if last else {"name": "As set up"}
    )

    def queue(data: dict[str, Any]) -> None:
        scenario = simulations.scenario_from(
            auction,
            decrements=data["table"],
            price_change=data["price_change"],
            bidders=(data["fewest_bidders"], data["most_bidders"]),
            sizes=(data["smallest"], data["largest"]),
            costs=(data["lowest_cost"], data["highest_cost"]),
        )
        inputs = {name: str(data[name]) for name in form.fields if name != "name"}
        inputs["decrements"] = data["decrements"]
        simulations.queue_simulation(
            actor, auction, scenario, name=data["name"], runs=data["runs"], inputs=inputs
        )

    return auction_form(
        request,
        auction,
        form,
        queue,
        title="Simulate a variant",
        intro="Robots play this auction many times. For a fair comparison, keep the bidders the same "
        "and change one setting at a time.",
        submit="Run the simulation",
        back="rehearse",
    )


@allow(Role.MANAGER)
def remove_simulation(
    request: HttpRequest, actor: Actor, auction_id: UUID, simulation_id: UUID
) -> HttpResponse:
    variant = get_object_or_404(real_auction_for(actor, auction_id).simulations, pk=simulation_id)
    return button_action(request, variant.delete, back=actor.url("rehearse", auction_id))


@allow(Role.MANAGER)
def simulation_chart(request: HttpRequest, actor: Actor, auction_id: UUID, measure: str) -> HttpResponse:
    variants = real_auction_for(actor, auction_id).simulations.all()
    if measure not in simulations.CHARTED:
        raise Http404
    lines = tuple(
        Line(
            variant.name,
            tuple((value, percent) for percent, value in enumerate(variant.summary["curves"][measure])),
        )
        for variant in variants
        if variant.summary
    )
    return svg_image(line_chart(lines, MEASURES[measure], "% of runs at or below"))
