"""The three steps of a bid, for a bidder's own people and for the help desk alike."""

import uuid
from dataclasses import dataclass, replace
from typing import Any

from django.core import signing
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from bidding.bids import confirming, late, permission
from bidding.engine.record import bid_document, bid_from
from bidding.engine.terms import Bid
from bidding.rounds.bid_recording import Source
from bidding.status import State
from bidding.website.bid_forms import BidForm, bid_form
from bidding.website.bidder_view import BidderView
from bidding.website.explanations import review_bid
from bidding.website.screen.own_figures import own_figures
from tenants.actors import Actor
from tenants.errors import Refused

# These refusals stop being true when the round opens, resumes, or is extended or reopened.
_UNTIL_OPEN = ("paused", "round-not-open", "too-late")
_KEEP_THE_BID = ("paused", "below-lowest-price", "over-mw-limit")


@dataclass(frozen=True, slots=True)
class Steps:
    request: HttpRequest
    actor: Actor
    view: BidderView
    source: Source
    template: str
    # Where both forms post to.
    action: str
    # The name and first arguments of the page that shows a confirmation.
    confirmation_page: tuple[Any, ...]
    may_bid: bool = True

    def respond(self) -> HttpResponse:
        if self.request.method != "POST":
            return self.entry()
        if "reviewed" not in self.request.POST:
            return self._review()
        try:
            reviewed = signing.loads(self.request.POST["reviewed"], salt=self._salt)
        except signing.BadSignature:
            return self.entry(
                problem="That review page is no longer valid, so nothing was recorded. Enter the bid again."
            )
        if "change" not in self.request.POST:
            return self._confirm(reviewed)
        same_round = self.view.board is not None and self.view.board.round == reviewed["round"]
        return self.entry(start=bid_from(reviewed["bid"]) if same_round else None)

    def entry(
        self, *, start: Bid | None = None, form: BidForm | None = None, problem: str = "", **context: Any
    ) -> HttpResponse:
        view = self.view
        context["prefilled"] = start is not None or form is not None
        if start is None and view.confirmed and not self.source.operator:
            start = view.confirmed.bid
        is_open = view.status.state is State.OPEN
        if form is None and self.may_bid and view.due_to_bid and (is_open or context["prefilled"]):
            form = bid_form(view, start=start)
        failed = problem or (form and form.errors)
        return self.page(400 if failed else 200, step="enter", form=form, problem=problem, **context)

    def page(self, status: int = 200, **context: Any) -> HttpResponse:
        shared = {
            "auction": self.view.auction,
            "view": self.view,
            "status": self.view.status,
            "action": self.action,
            "own": own_figures(self.actor, self.view),
        }
        return render(self.request, self.template, shared | context | {"source": self.source}, status=status)

    @property
    def _salt(self) -> str:
        return f"bid:{self.view.bidder.pk}:{self.actor.name}"

    def _review(self) -> HttpResponse:
        view, posted = self.view, self.request.POST.get("round", "")
        number = int(posted) if posted.isdecimal() and len(posted) < 9 else 0
        if view.status.is_open_for(number):
            return self._read_form(number)
        try:
            late.refuse_if_late(self.actor, view.bidder, number, channel=self.source.channel)
        except Refused as refusal:
            return self._refusal_page(refusal, number)
        # The round may have been extended just now.
        return replace(self, view=BidderView(view.bidder))._read_form(number)

    def _read_form(self, number: int) -> HttpResponse:
        view = self.view
        if view.board is None or number != view.board.round or not view.due_to_bid:
            # The fields belong to another round's form, so the rules refuse it before they are read.
            return self._reviewed(number, Bid(), None)
        form = bid_form(view, self.request.POST)
        return self._reviewed(number, form.bid(), form) if form.is_valid() else self.entry(form=form)

    def _reviewed(self, number: int, bid: Bid, form: BidForm | None, problem: str = "") -> HttpResponse:
        view = self.view
        try:
            legal = permission.legal_bid(view.auction, view.standing, number, bid, view.status.now)
            assert view.board is not None
            own_figures(self.actor, view).limits.check(view.board, view.position, legal)
        except Refused as refusal:
            if form is None or refusal.code in _UNTIL_OPEN:
                return self._refusal_page(refusal, number, form=form)
            form.show(refusal)
            return self.entry(form=form)
        reviewed = {
            "round": number,
            "bid": bid_document(legal),
            # Made here, so that a double click or a retry of this one review makes one bid.
            "key": uuid.uuid4().hex,
            "replaces": view.confirmed.confirmation if view.confirmed else "",
        }
        return self.page(
            409 if problem else 200,
            step="review",
            problem=problem,
            bid=legal,
            review=review_bid(view.board, view.position, legal),
            reviewed=signing.dumps(reviewed, salt=self._salt),
        )

    def _confirm(self, reviewed: dict[str, Any]) -> HttpResponse:
        bid = bid_from(reviewed["bid"])
        try:
            confirmed = confirming.confirm_bid(
                self.actor,
                self.view.bidder,
                round_number=reviewed["round"],
                bid=bid,
                key=reviewed["key"],
                source=self.source,
                replaces=reviewed["replaces"],
            )
        except Refused as refusal:
            return self._refused(refusal, reviewed["round"], bid)
        return redirect(self.actor.url(*self.confirmation_page, confirmed.confirmation))

    def _refused(self, refusal: Refused, number: int, bid: Bid) -> HttpResponse:
        if refusal.code == "bid-changed":
            return self._reviewed(number, bid, None, f"{refusal.message} Your bid has not been recorded yet.")
        return self._refusal_page(refusal, number, start=bid if refusal.code in _KEEP_THE_BID else None)

    def _refusal_page(self, refusal: Refused, number: int, **context: Any) -> HttpResponse:
        until_open = number if refusal.code in _UNTIL_OPEN else ""
        return self.entry(problem=refusal.message, until_open=until_open, **context)
