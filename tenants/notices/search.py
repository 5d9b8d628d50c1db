"""Searching, filtering and sorting a person's notices. They run to many pages, so the server does it."""

from datetime import tzinfo

from django import forms
from django.db.models import Q, QuerySet

from formats.writing.spreadsheets import Sheet
from tenants.models import Notice

_ORDERS = {"": "-at", "oldest": "at"}


class NoticeFilter(forms.Form):
    search = forms.CharField(
        required=False,
        max_length=200,
        widget=forms.SearchInput({"placeholder": "Search", "aria-label": "Search notices"}),
    )
    show = forms.ChoiceField(
        required=False,
        choices=[("", "Read and unread"), ("unread", "Unread"), ("read", "Read")],
        widget=forms.Select({"aria-label": "Show"}),
    )
    order = forms.ChoiceField(
        required=False,
        choices=[("", "Newest first"), ("oldest", "Oldest first")],
        widget=forms.Select({"aria-label": "Sort"}),
    )

    def narrow(self, notices: QuerySet[Notice]) -> QuerySet[Notice]:
        if not self.is_valid():
            return notices.none()
        for word in self.cleaned_data["search"].split():
            notices = notices.filter(Q(subject__icontains=word) | Q(body__icontains=word))
        if show := self.cleaned_data["show"]:
            notices = notices.filter(read=show == "read")
        return notices.order_by(_ORDERS[self.cleaned_data["order"]], "pk")


def notice_sheet(notices: QuerySet[Notice], zone: tzinfo) -> Sheet:
    rows = [(n.at.astimezone(zone), n.subject, n.body, "yes" if n.read else "no") for n in notices]
    return Sheet("Notices", ("Sent", "Subject", "Text", "Read"), rows, zone)
