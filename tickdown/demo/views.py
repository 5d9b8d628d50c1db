from uuid import UUID

from django.contrib.auth import login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from auctions.models import Auction
from auctions.selectors import auction_for
from bidding.models import Plan, Robot
from bidding.rehearsal.skipping import skip_ahead
from bidding.start.starting import change_plan, start_auction
from bidding.website.views import steps_of
from tenants.access import allow, guarded_by
from tenants.accounts import sessions
from tenants.actors import Actor
from tenants.models import Mail, Role
from tenants.pages.actions import button_action
from tenants.safeguards.warnings import collecting
from tickdown.demo import cast, scenarios, visitor

_AUCTION_PAGE = {"bidder": "room", "manager": "console", "help-desk": "desk"}


@guarded_by("demo mode")
def welcome(request: HttpRequest) -> HttpResponse:
    playable = [(scenario, scenarios.latest_copy(scenario)) for scenario in scenarios.SCENARIOS]
    return render(request, "demo/welcome.html", {"playable": playable})


@guarded_by("demo mode")
@require_POST
def enter(request: HttpRequest, key: str) -> HttpResponse:
    if key not in cast.ROLES:
        raise Http404
    actor = cast.actor(key)
    login(request, actor.own_person)
    sessions.record(request)
    asked = request.POST.get("auction")
    auction = next(
        (a for a in Auction.of(actor.tenant) if str(a.pk) == asked and scenarios.scenario_of(a)), None
    )
    return redirect(
        actor.url(_AUCTION_PAGE.get(key, "monitor"), auction.pk) if auction else actor.url("home")
    )


@guarded_by("demo mode")
def mail(request: HttpRequest) -> HttpResponse:
    return render(request, "demo/mail.html", {"mails": Mail.objects.order_by("-id")[:60]})


def _playable(actor: Actor, auction_id: UUID) -> tuple[Auction, scenarios.Scenario]:
    auction = auction_for(actor, auction_id)
    if scenario := scenarios.scenario_of(auction):
        return auction, scenario
    raise Http404


def _page(actor: Actor, auction: Auction) -> str:
    return actor.url("room" if actor.company else "console", auction.pk)


@allow(Role.BIDDER)
def take_seat(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction, _ = _playable(actor, auction_id)

    def start() -> None:
        manager = cast.actor("manager")
        Robot.of(actor.tenant).filter(bidder__auction=auction, bidder__company=actor.company).delete()
        # Nobody is at the console to review, or to answer a warning.
        change_plan(manager, auction, {"review": Plan.Review.NEVER})
        with collecting():
            start_auction(manager, auction)

    return button_action(request, start, back=_page(actor, auction))


@allow(Role.BIDDER)
def suggest(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    """Fills the boxes, and no more: the visitor still reviews and confirms."""
    auction, _ = _playable(actor, auction_id)
    steps = steps_of(request, actor, auction_id)
    if request.method == "POST" and (bid := visitor.suggested_bid(steps.view)) is not None:
        return steps.entry(start=bid)
    return redirect(_page(actor, auction))


@allow(Role.BIDDER, Role.MANAGER)
def skip(request: HttpRequest, actor: Actor, auction_id: UUID, number: int) -> HttpResponse:
    auction, _ = _playable(actor, auction_id)
    demo = Actor.system(actor.tenant, "the demo")
    return button_action(request, lambda: skip_ahead(demo, auction, number), back=_page(actor, auction))


@allow(Role.BIDDER, Role.MANAGER)
def again(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction, scenario = _playable(actor, auction_id)

    def copy() -> HttpResponse:
        # A copy buys its original's load again, which the visitor need not be warned about.
        with collecting():
            return redirect(_page(actor, scenarios.set_up(scenario)))

    return button_action(request, copy, back=_page(actor, auction))
