"""The console's forms."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from auctions.models import Auction
from auctions.pages import auction_check, auction_form
from auctions.selectors import auction_for, real_auction_for
from auctions.setup.forms import CloneForm
from bidding.clock import calculating
from bidding.clock.restores import which_bids_stand
from bidding.console import controls, same_day
from bidding.console.forms import (
    AnnouncedForm,
    ControlForm,
    DecisionsForm,
    PauseForm,
    ReopenForm,
    RetimeForm,
    StaggerForm,
)
from bidding.console.previews import log_preview
from bidding.console.shared_views import following
from bidding.console.staff_view import round_detail
from bidding.engine.record import decisions_document
from bidding.help_desk.forms import MessageForm
from bidding.messages import send_to_all
from bidding.models import Round
from bidding.rounds import cuts
from bidding.rounds.results import Tally, results_of, totals_of
from bidding.rounds.state import current_round, plan_of
from bidding.start import checking, starting
from bidding.start.forms import PlanForm, StartForm
from formats.values.text import listed, moment
from qualification.selectors import barred_companies
from tenants.access import allow
from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Role
from tenants.notices.sending import has_regulator, overseers_in_words
from tenants.pages.actions import bound
from tenants.pages.confirming import proposed
from tenants.pages.overrides import Asking
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.warnings import Unanswered, listening


@dataclass(frozen=True, slots=True)
class Control:
    form: type[ControlForm]
    act: Callable[..., None]
    title: str
    intro: str
    # Where the introduction would be untrue without a clock.
    intro_without_a_clock: str = ""


CONTROLS = {
    "pause": Control(
        PauseForm,
        controls.pause,
        "Pause the auction",
        "The clock stops and no bids are accepted. When you resume, the round keeps its remaining time.",
    ),
    "resume": Control(
        ControlForm, controls.resume, "Resume the auction", "The clock continues from where it stopped."
    ),
    "retime": Control(
        RetimeForm,
        controls.retime,
        "Reschedule the round",
        "Delay, extend or shorten this round. Later rounds move with it.",
        "Delay, extend or shorten the bid window.",
    ),
    "reopen": Control(
        ReopenForm,
        controls.reopen,
        "Reopen the round",
        "Bidding reopens for the number of minutes that you enter.",
    ),
    "let-close": Control(
        ControlForm,
        controls.let_close,
        "Let the round close",
        "Each bidder that has not bid is assigned the default bid, which can remove that bidder from "
        "the auction permanently.",
        "The bids already confirmed are evaluated. A bidder that has not bid offers nothing.",
    ),
}


@allow(Role.MANAGER)
def control(request: HttpRequest, actor: Actor, auction_id: UUID, name: str) -> HttpResponse:
    auction, chosen = auction_for(actor, auction_id), CONTROLS[name]
    round = current_round(auction)
    if round is None:
        return redirect(actor.url("console", auction_id))
    initial: dict[str, object] = {"round": round.number, "seconds": plan_of(auction).round_seconds}
    if round.stage == Round.Stage.SCHEDULED:
        initial["opens_at"] = round.opens_at
    else:
        initial["closes_at"] = round.closes_at
    intro = (not auction.has_clock and chosen.intro_without_a_clock) or chosen.intro
    more = {"retime": f"Times are in {actor.tenant.zone_in_words}.", "reopen": which_bids_stand(auction)}
    form = bound(request, chosen.form, initial=initial)
    others = same_day.same_day_auctions(auction).filter(status=Auction.Status.LIVE)
    if name in ("pause", "resume") and (names := [other.name for other in others]):
        form.fields["everywhere"] = forms.BooleanField(
            label=f"Also {name} {listed(names)}", required=False, initial="all" in request.GET
        )

    def act(data: dict[str, Any]) -> None:
        everywhere, number = data.pop("everywhere", False), data.pop("round")
        chosen.act(actor, auction, round=number, **data)
        for problem in same_day.in_the_others(actor, auction, chosen.act, **data) if everywhere else ():
            messages.warning(request, problem)

    return auction_form(
        request,
        auction,
        form,
        act,
        title=auction.worded(chosen.title),
        intro=auction.worded(f"{intro} {more.get(name, '')}".strip()),
        submit=auction.worded(chosen.title),
        back="console",
        repeatable=True,
        lock=None,
        # The round runs on while the form is filled in.
        layout="bidding/live.html",
        status=following(auction)["status"],
    )


@allow(Role.MANAGER)
def stagger(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    round, asked = current_round(auction), request.GET.get("with")
    # The page's clock refreshes without the query, and any live auction will do for that.
    live = [each for each in same_day.beside(auction) if each.auction.is_live]
    other = next((each for each in live if asked in (None, str(each.auction.pk))), None)
    if round is None or other is None or other.status.round is None:
        if asked:
            messages.error(request, "Rounds can be staggered only while both auctions are live.")
        return redirect(actor.url("console", auction_id))
    cycle = same_day.cycle_seconds(other.auction, other.status.round.number)
    drift = "An extension, a review or a pause moves one auction alone."
    if cycle != same_day.cycle_seconds(auction, round.number):
        drift = "The two auctions have different round schedules, so later rounds will drift."

    def act(data: dict[str, Any]) -> None:
        ends = same_day.stagger(actor, auction, other=other.auction, **data)
        messages.success(
            request, f"Round {round.number} now ends on {moment(ends, actor.tenant.zone, seconds=True)}."
        )

    return auction_form(
        request,
        auction,
        bound(request, StaggerForm, initial={"round": round.number, "seconds": max(60, cycle // 120 * 60)}),
        act,
        title=auction.worded("Stagger the rounds"),
        intro=f"{auction.worded('This round')} is delayed so that it ends between two rounds of "
        f"{other.auction}. Later rounds move with it. No round is shortened. {drift}",
        submit=auction.worded("Delay this round"),
        back="console",
        repeatable=True,
        lock=None,
        layout="bidding/live.html",
        status=following(auction)["status"],
    )


@allow(Role.MANAGER)
def plan(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)

    def save(data: dict[str, Any]) -> None:
        reason = data.pop("reason", "")
        starting.change_plan(actor, auction, data, reason)

    return auction_form(
        request,
        auction,
        bound(request, PlanForm, auction=auction, initial=model_to_dict(plan_of(auction))),
        save,
        title=auction.worded("Round schedule and review"),
        intro=f"Times are in {actor.tenant.zone_in_words}. Changes apply only to rounds that are not yet "
        "scheduled."
        if auction.has_clock
        else "Once the RFP has started, reschedule the bid window on the console to change its end.",
        submit="Save schedule",
        back="console",
        done="Schedule saved.",
    )


@allow(Role.MANAGER)
def clone(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = real_auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, CloneForm),
        lambda data: redirect(actor.url("auction", starting.clone_with_plan(actor, auction, **data).pk)),
        title="Clone this auction",
        intro=auction.worded(
            "The new auction copies these rules, products and round schedule. Starting prices, reservation "
            "prices, bidders and the calendar are not copied, nor are any figures that the rules announce "
            "later."
        ),
        submit="Create the clone",
        done="The auction was cloned. Review its delivery periods, tranche targets and other figures.",
    )


@allow(Role.MANAGER)
def start(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_check(
        request,
        actor,
        auction,
        checking.start,
        lambda data: starting.start_auction(actor, auction, **data),
        form=bound(request, StartForm, auction=auction),
        title="Start the auction",
        intro=f"Times are in {actor.tenant.zone_in_words}.\nThe random seed commitment is "
        f"{auction.commitment}.",
        submit="Start the auction",
        back="console",
    )


def _who_is_told(auction: Auction) -> str:
    overseers = overseers_in_words(auction.tenant)
    told = f" A notice goes to {listed(overseers)}." if overseers else ""
    if not has_regulator(auction.tenant):
        return (
            f"{told} No one has the regulator role, so notify the {auction.rules.commission_name} yourself."
        )
    return f"{told} The regulator can then read every bid, and see whether you previewed a result first."


@allow(Role.MANAGER)
def cancel(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, AnnouncedForm),
        lambda data: controls.cancel(actor, auction, **data),
        title="Cancel the auction",
        intro="No tranches will be awarded, and this cannot be undone. The bids and the audit log are kept."
        + (_who_is_told(auction) if auction.is_real else ""),
        submit="Cancel the auction permanently",
        back="console",
    )


@allow(Role.MANAGER)
def message(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    return auction_form(
        request,
        auction,
        bound(request, MessageForm),
        lambda data: send_to_all(actor, auction, data["text"]),
        title="Message all bidders",
        submit="Send to all bidders",
        back="console",
        done="Message sent.",
    )


@allow(Role.MANAGER)
def review(request: HttpRequest, actor: Actor, auction_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    round = current_round(auction)
    if round is None or round.stage != Round.Stage.REVIEW or not auction.is_live:
        if request.method == "POST":
            messages.error(request, "This review was not recorded, because the round is no longer in review.")
        return redirect(actor.url("console", auction_id))
    tally = Tally.of(auction, round)
    form = bound(request, DecisionsForm, round=round, uncuttable=tally.uncuttable())
    decisions = form.decisions() if form.is_valid() else calculating.accepted_decisions(round)
    shown = str(decisions_document(decisions))
    context: dict[str, Any] = {"auction": auction, "round": round, "form": form, "shown": shown}
    context["goes_out_at"] = calculating.automatic_publication(tally)
    try:
        tally, outcome = controls.preview(auction, round, decisions)
        log_preview(actor, auction, round, decisions, outcome)
        asking = Asking(request)
        asking.heard = cuts.decision_warnings(auction, tally, outcome, decisions)
        winners = {award.bidder for award in outcome.awards}
        context |= {
            "thin": "" if decisions.new_targets else cuts.thin_interest(tally),
            "asking": asking,
            "barred_winners": auction.bidders.filter(code__in=winners, company__in=barred_companies(auction)),
            "outcome": outcome,
            "detail": round_detail(
                auction,
                round,
                totals_of(auction, tally.setup, outcome),
                list(results_of(tally, outcome).values()),
            ),
            "names": dict(auction.bidders.values_list("code", "company__name")),
            "awarded": sum(award.tranches for award in outcome.awards),
        }
        # What goes out is always what was last previewed.
        if form.is_valid() and "publish" in request.POST and request.POST.get("shown") == shown:
            data = form.cleaned_data
            with listening(asking):
                controls.release(
                    actor, auction, round=data["round"], decisions=decisions, reason=data["reason"]
                )
            return redirect(actor.url("console", auction_id))
        context["unseen"] = form.is_valid() and "publish" in request.POST
    except Unanswered:
        context["unanswered"] = True
    except NeedsApproval as needs:
        return proposed(request, needs, asking)
    except Refused as refusal:
        field = {"bad-target": f"target_{refusal.field}", "bad-price": f"price_{refusal.field}"}.get(
            refusal.code, refusal.field
        )
        if form.is_bound:
            form.add_error(field if field in form.fields else None, refusal.message)
        else:
            context["problem"] = refusal.message
    return render(request, "bidding/review.html", context, status=400 if form.errors else 200)
