"""An auction's rules, dates and bidders, and the checks before round 1."""

from uuid import UUID

from django.forms.models import model_to_dict
from django.http import Http404
from django.shortcuts import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from auctions.announcements.announcing import announce_auction
from auctions.calendar import scheduling
from auctions.changes import changing
from auctions.registration import unregister
from auctions.rulebooks.library import rules_from
from auctions.rulebooks.sections import unused_rules
from auctions.selectors import auction_for, named_bidders
from auctions.setup.creating import change_rules
from bidding.api.base import documented
from bidding.api.managing import ForTheManager
from bidding.api.setup import shapes
from bidding.api.setup.programme import TAGS, SetUp
from bidding.api.shapes import ReasonSerializer
from bidding.rounds.state import plan_of
from bidding.start.starting import change_plan, start_checks
from formats.errors import Unreadable
from qualification.registration.direct import register_with_security
from tenants.errors import Refused
from tenants.models import SUPPLIERS, Role
from tenants.program.business_days import BusinessDays
from tenants.safeguards.warnings import accepted_warnings


class Rules(SetUp):
    readers = (Role.MANAGER, *SUPPLIERS)

    @documented(
        "rules", "Get the auction's rules (a supplier gets those disclosed)", shapes.RulesSerializer, **TAGS
    )
    def get(self, request: Request, auction_id: UUID) -> Response:
        auction = auction_for(self.actor, auction_id)
        hidden = {*auction.kept_from_bidders, *unused_rules(auction.rules)} if self.actor.company else set()
        return Response({"rules": auction.rules.model_dump(mode="json", exclude=hidden)})

    @documented(
        "change_rules",
        "Change rules",
        shapes.warned(shapes.RulesSerializer),
        takes=shapes.RulesSerializer,
        **TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        auction, given = auction_for(self.actor, auction_id), self.given(shapes.RulesSerializer)
        # Under the lock, so that the rules that are left out are the latest.
        with changing(self.actor, auction) as change:
            try:
                rules = rules_from(change.auction.rule_values | given.pop("rules"))
            except Unreadable as fault:
                raise Refused(str(fault), code="malformed", field="rules") from None
            change_rules(self.actor, auction, rules, **given)
        return self.get(request, auction_id)


class Schedule(SetUp):
    @documented("schedule", "Get round lengths and review settings", shapes.ScheduleSerializer, **TAGS)
    def get(self, request: Request, auction_id: UUID) -> Response:
        return Response(shapes.ScheduleSerializer(plan_of(auction_for(self.actor, auction_id))).data)

    @documented(
        "change_schedule",
        "Change round lengths or review",
        shapes.warned(shapes.ScheduleSerializer),
        takes=shapes.ScheduleSerializer,
        **TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        auction, given = auction_for(self.actor, auction_id), self.given(shapes.ScheduleSerializer)
        reason = given.pop("reason", "")
        if auction.is_live and not reason:
            raise Refused("Bidders are told why the schedule changes, so give a reason.", field="reason")
        change_plan(self.actor, auction, given, reason)
        return self.get(request, auction_id)


class Dates(SetUp):
    @documented("calendar", "Get the calendar, if there is one", shapes.CalendarSerializer, **TAGS)
    def get(self, request: Request, auction_id: UUID) -> Response:
        saved = scheduling.calendar_of(auction_for(self.actor, auction_id))
        if saved is None:
            raise Http404
        return Response(shapes.CalendarSerializer(saved).data)

    @documented(
        "save_calendar",
        "Set calendar dates (omitted dates are kept or proposed)",
        shapes.warned(shapes.CalendarSerializer),
        takes=shapes.CalendarSerializer,
        **TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        auction, given = auction_for(self.actor, auction_id), self.given(shapes.CalendarSerializer)
        dates = scheduling.propose(auction.date, auction.rules, BusinessDays.of(self.actor.tenant))
        if saved := scheduling.calendar_of(auction):
            dates = model_to_dict(saved, list(dates))
        reason, hours = given.pop("reason", ""), given.pop("hours", None)
        scheduling.set_calendar(self.actor, auction, dates | given, reason, hours=hours)
        return self.get(request, auction_id)


class Announce(ForTheManager):
    @documented("announce", "Announce the auction on the Information Website", shapes.Warned, **TAGS)
    def post(self, request: Request, auction_id: UUID) -> Response:
        announce_auction(self.actor, auction_for(self.actor, auction_id))
        return Response({})


class Bidders(SetUp):
    @documented("bidders", "List the Registered Bidders", shapes.RegistrationSerializer(many=True), **TAGS)
    def get(self, request: Request, auction_id: UUID) -> Response:
        bidders = named_bidders(auction_for(self.actor, auction_id))
        return Response(shapes.RegistrationSerializer(bidders, many=True).data)

    @documented(
        "register",
        "Register a bidder, or change its eligibility",
        shapes.warned(shapes.RegistrationSerializer),
        takes=shapes.RegistrationSerializer,
        **TAGS,
    )
    def post(self, request: Request, auction_id: UUID) -> Response:
        auction, given = auction_for(self.actor, auction_id), self.given(shapes.RegistrationSerializer)
        company = self.actor.tenant.suppliers().filter(pk=given["company_id"]).first()
        if company is None:
            raise Refused("No company has that ID. See `companies/` for the list.", field="company")
        bidder = register_with_security(self.actor, auction, company, given["eligibility"])
        return Response(shapes.RegistrationSerializer(bidder).data)


class RemoveBidder(ForTheManager):
    @documented("unregister", "Remove a Registered Bidder", None, takes=ReasonSerializer, **TAGS)
    def post(self, request: Request, auction_id: UUID, bidder_id: UUID) -> Response:
        bidder = get_object_or_404(auction_for(self.actor, auction_id).bidders, pk=bidder_id)
        unregister(self.actor, bidder, **self.given(ReasonSerializer))
        return Response(status=204)


class Checks(SetUp):
    writers = ()

    @documented("checks", "List the checks and warnings before round 1", shapes.ChecksSerializer, **TAGS)
    def get(self, request: Request, auction_id: UUID) -> Response:
        auction = auction_for(self.actor, auction_id)
        if not auction.is_preparing:
            raise Refused("These checks are available only before the auction starts.", code="frozen")
        checks = start_checks(auction)
        accepted = {one.doubt.key for one in accepted_warnings(auction.tenant, auction.chain)}
        warnings = {
            warning.key: warning
            for check in checks
            for warning in check.doubts
            if warning.key not in accepted
        }
        answer = {
            "ready": not any(check.stops_start for check in checks),
            "checks": checks,
            "warnings": warnings.values(),
        }
        return Response(shapes.ChecksSerializer(answer).data)
