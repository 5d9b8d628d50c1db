from uuid import UUID

from django import forms
from django.forms.models import model_to_dict
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404

from auctions.calendar.events import remove_event, save_event
from auctions.models import Auction, CalendarEvent
from auctions.pages import auction_form
from auctions.selectors import auction_for
from formats.values.text import day_or_moment
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role
from tenants.pages.actions import bound
from tenants.pages.fields import DayField, HourField, long_text


class EventForm(forms.Form):
    title = forms.CharField(max_length=120, help_text="For example, “Information session” or “Mock auction”.")
    on = DayField(label="Date")
    hour = HourField(label="Time", required=False, help_text="Leave this blank for an all-day event.")
    details = long_text("Details", max_length=500, required=False, help_text="For example, how to join.")

    def clean_title(self) -> str:
        return " ".join(self.cleaned_data["title"].split())

    def clean_details(self) -> str:
        return "\n".join(self.cleaned_data["details"].splitlines())


def _event(auction: Auction, event_id: UUID) -> CalendarEvent:
    return get_object_or_404(CalendarEvent.of(auction.tenant), calendar__auction=auction, pk=event_id)


@allow(Role.MANAGER)
def edit(request: HttpRequest, actor: Actor, auction_id: UUID, event_id: UUID | None = None) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    event = _event(auction, event_id) if event_id else None
    return auction_form(
        request,
        auction,
        bound(request, EventForm, initial=model_to_dict(event) if event else {}),
        lambda data: save_event(actor, auction, event=event, **data),
        title=f"Edit “{event}”" if event else "Add an event",
        intro="Once the auction is announced, anyone can see this event on the Information Website and in "
        f"the calendar feed. Times are {actor.tenant.zone_in_words}.",
        submit="Save event",
        done="Event saved.",
    )


@allow(Role.MANAGER)
def remove(request: HttpRequest, actor: Actor, auction_id: UUID, event_id: UUID) -> HttpResponse:
    auction = auction_for(actor, auction_id)
    event = _event(auction, event_id)
    return auction_form(
        request,
        auction,
        bound(request, forms.Form),
        lambda _: remove_event(actor, event),
        title=f"Remove “{event}”",
        intro=day_or_moment(event.when, actor.tenant.zone),
        submit="Remove event",
        done="Event removed.",
    )
