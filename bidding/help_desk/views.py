"""The help desk: threads and backup bids."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core import signing
from django.db.models import OuterRef, Subquery
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.http import urlencode

from auctions.models import Bidder
from auctions.pages import auction_form
from auctions.selectors import auction_for, named_bidders
from bidding.bids import late
from bidding.console.roll_call import contacts
from bidding.console.shared_views import following
from bidding.help_desk import caller_check
from bidding.help_desk.forms import CallerForm, MessageForm
from bidding.messages import write_in_thread
from bidding.models import ConfirmedBid, DeskMessage
from bidding.rounds.bid_recording import Source
from bidding.website.bid_views import Steps
from bidding.website.bidder_view import BidderView
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Role
from tenants.pages.actions import bound

_CALL_SECONDS = 15 * 60


def _bidder(actor: Actor, auction_id: UUID, bidder_id: UUID) -> Bidder:
    return get_object_or_404(named_bidders(auction_for(actor, auction_id)), pk=bidder_id)


@allow(Role.HELP_DESK)
def desk(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    last = DeskMessage.of(actor.tenant).filter(bidder=OuterRef("pk")).order_by("-id")
    bidders = named_bidders(auction).annotate(answered=Subquery(last.values("from_desk")[:1]))
    known = contacts(auction)
    rows = [(bidder, known.get(bidder)) for bidder in sorted(bidders, key=lambda b: b.answered is not False)]
    return render(request, "bidding/desk.html", following(auction) | {"bidders": rows})


@allow(Role.HELP_DESK)
def desk_thread(request: HttpRequest, actor: Actor, auction_id: UUID, bidder_id: UUID) -> HttpResponse:
    bidder = _bidder(actor, auction_id, bidder_id)

    def reply(data: dict[str, Any]) -> HttpResponse:
        write_in_thread(actor, bidder, data["text"])
        return redirect(request.path)

    return auction_form(
        request,
        bidder.auction,
        bound(request, MessageForm),
        reply,
        title=f"Messages with {bidder}",
        submit="Send reply",
        back="desk",
        template="bidding/thread.html",
        status=following(bidder.auction)["status"],
        thread=bidder.messages.select_related("author"),
    )


@allow(Role.HELP_DESK)
def check_caller(request: HttpRequest, actor: Actor, auction_id: UUID, bidder_id: UUID) -> HttpResponse:
    bidder = _bidder(actor, auction_id, bidder_id)
    form = bound(request, CallerForm, bidder=bidder)

    def check(data: dict[str, Any]) -> HttpResponse:
        caller_check.check_caller(actor, bidder, form.callers[data["caller"]], data["passphrase"])
        # With the round in it, one check does not show the operator a bidder's later positions.
        checked = [data["caller"], data["channel"], bidder.auction.rounds.count()]
        call = signing.dumps(checked, salt=_salt(actor, bidder))
        return redirect(f"{actor.url('backup-bid', auction_id, bidder_id)}?{urlencode({'call': call})}")

    return auction_form(
        request,
        bidder.auction,
        form,
        check,
        title=f"Backup bid for {bidder}",
        submit="Verify the caller",
        back="desk",
        repeatable=True,
    )


@allow(Role.HELP_DESK)
def backup_bid(request: HttpRequest, actor: Actor, auction_id: UUID, bidder_id: UUID) -> HttpResponse:
    bidder = _bidder(actor, auction_id, bidder_id)
    call, salt = request.GET.get("call", ""), _salt(actor, bidder)
    try:
        caller_id, channel, number = signing.loads(call, salt=salt)
        if number != bidder.auction.rounds.count():
            if request.method == "POST":
                step = "confirm" if "reviewed" in request.POST else "review"
                late.refuse_if_late(actor, bidder, number, channel=channel, step=step)
            messages.error(request, _round_has_ended(actor, bidder, number))
            return redirect(actor.url("check-caller", auction_id, bidder_id))
        signing.loads(call, salt=salt, max_age=_CALL_SECONDS)
    except Refused as refusal:
        messages.error(request, f"{bidder}: {refusal.message}")
        return redirect(actor.url("desk", auction_id))
    except signing.SignatureExpired:
        messages.error(
            request,
            "The caller's verification expired after 15 minutes. Any bid that you had not confirmed "
            "was not recorded. Verify the caller again.",
        )
        return redirect(actor.url("check-caller", auction_id, bidder_id))
    except signing.BadSignature:
        messages.warning(
            request,
            "Verify the caller first. Verification lasts 15 minutes, or until the bidding ends if that "
            "is sooner.",
        )
        return redirect(actor.url("check-caller", auction_id, bidder_id))
    caller = caller_check.callers_of(bidder).get(caller_id)
    if caller is None or not caller.passphrase_hash:
        raise Http404
    return Steps(
        request,
        actor,
        BidderView(bidder),
        Source(channel, caller.name, operator=actor.name),
        template="bidding/backup_bid.html",
        action=request.get_full_path(),
        confirmation_page=("backup-confirmation", auction_id),
    ).respond()


def _round_has_ended(actor: Actor, bidder: Bidder, number: int) -> str:
    if not number:
        return "The auction started after you verified the caller. Verify the caller again."
    if taken := bidder.bids.filter(round__number=number, operator=actor.name).last():
        lost = (
            f"Your last backup bid in that round is {taken.confirmation}. Nothing entered after that "
            "was recorded."
        )
    else:
        lost = "You had not confirmed a backup bid in that round, so none was recorded. Tell the caller."
    later = " For a later round, verify the caller again." * bidder.auction.has_clock
    return f"{bidder}: {bidder.auction.worded(f'Round {number} has ended. {lost}')}{later}"


@allow(Role.HELP_DESK)
def backup_confirmation(request: HttpRequest, actor: Actor, auction_id: UUID, code: str) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    entered = ConfirmedBid.of(actor.tenant).filter(bidder__auction=auction, operator=actor.name)
    context = {"auction": auction, "confirmed": get_object_or_404(entered, confirmation=code)}
    return render(request, "bidding/past_confirmation.html", context)


def _salt(actor: Actor, bidder: Bidder) -> str:
    return f"call:{actor.name}:{bidder.pk}"
