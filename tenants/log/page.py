"""A log's page and download. Search reads what the page would show, so it cannot find hidden bids."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render

from formats.writing.spreadsheets import Sheet
from tenants.log.sentences import Teller, Told, kinds
from tenants.models import AuditEntry, Tenant
from tenants.pages.downloads import sheet_download

ENTRIES_A_PAGE = 100
Veil = Callable[[list[AuditEntry]], Iterable[dict[str, Any]]]


class LogFilter(forms.Form):
    search = forms.CharField(required=False, max_length=200, widget=forms.SearchInput)
    topic = forms.ChoiceField(required=False)
    bidder = forms.ChoiceField(required=False)
    round = forms.IntegerField(required=False, min_value=1)
    since = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))
    order = forms.ChoiceField(required=False, choices=[("", "Newest first"), ("oldest", "Oldest first")])

    def __init__(self, query: QueryDict, *, actions: Iterable[str], bidders: Mapping[str, str]) -> None:
        super().__init__(query, label_suffix="")
        topics = sorted({kinds()[action].topic for action in actions if action in kinds()})
        self._offer("topic", {topic: topic for topic in topics})
        self._offer("bidder", bidders)
        self.bidders = bidders
        if not bidders:
            del self.fields["bidder"], self.fields["round"]

    def _offer(self, name: str, choices: Mapping[str, str]) -> None:
        self.fields[name] = forms.ChoiceField(required=False, choices=[("", "All"), *choices.items()])

    def narrow(self, entries: QuerySet[AuditEntry]) -> QuerySet[AuditEntry]:
        """By what the table has columns for."""
        if not self.is_valid():
            return entries.none()
        chosen = self.cleaned_data
        if topic := chosen["topic"]:
            entries = entries.filter(
                action__in=[name for name, kind in kinds().items() if kind.topic == topic]
            )
        if chosen["since"]:
            entries = entries.filter(at__date__gte=chosen["since"])
        if chosen["until"]:
            entries = entries.filter(at__date__lte=chosen["until"])
        return entries if chosen["order"] else entries.reverse()

    @property
    def reads_entries(self) -> bool:
        return any(self.cleaned_data.get(name) for name in ("search", "bidder", "round"))

    def admits(self, entry: dict[str, Any], told: Told) -> bool:
        chosen = self.cleaned_data
        if chosen.get("round") and entry["data"].get("round") != chosen["round"]:
            return False
        if (code := chosen.get("bidder")) and not _concerns(entry["data"], {code, self.bidders[code]}):
            return False
        shown = f"{told.sentence} {told.detail} {told.actor}".casefold()
        return all(word in shown for word in chosen.get("search", "").casefold().split())


def _concerns(value: object, names: set[str]) -> bool:
    if isinstance(value, dict | list):
        return any(_concerns(item, names) for item in (value.values() if isinstance(value, dict) else value))
    return value in names


def _unveiled(entries: list[AuditEntry]) -> list[dict[str, Any]]:
    return [entry.content for entry in entries]


def log_page(
    request: HttpRequest,
    tenant: Tenant,
    chain: str,
    *,
    name: str,
    bidders: Mapping[str, str] | None = None,
    veil: Veil = _unveiled,
    worded: Callable[[str], str] = str,
    has_rounds: bool = True,
    without: Iterable[str] = (),
    **context: Any,
) -> HttpResponse:
    """`bidders` has names by code. `veil` gives entries' contents, less what nobody may know yet."""
    bidders, whole = bidders or {}, AuditEntry.of(tenant).filter(chain=chain).exclude(action__in=without)
    actions = whole.order_by().values_list("action", flat=True).distinct()
    form = LogFilter(request.GET, actions=actions, bidders=bidders)
    if not has_rounds:
        form.fields.pop("round", None)
    people = dict(tenant.memberships.values_list("person__email", "person__name"))
    teller, entries = Teller(tenant.zone, {**people, **bidders}, worded), form.narrow(whole)

    def read(some: Iterable[AuditEntry]) -> list[Told]:
        return [told for entry in veil(list(some)) if form.admits(entry, told := teller.tell(entry))]

    if (extension := request.GET.get("download", "")) in ("csv", "xlsx") and form.is_valid():
        return sheet_download(_sheet(read(entries), tenant), f"{name} log", extension)
    pages: Paginator[Any] = Paginator(read(entries) if form.reads_entries else entries, ENTRIES_A_PAGE)
    page = pages.get_page(request.GET.get("page"))
    context |= {"filters": form, "page": page, "entries": list(page) if form.reads_entries else read(page)}
    return render(request, "tenants/log.html", context)


def _sheet(entries: list[Told], tenant: Tenant) -> Sheet:
    rows = [
        (e.number, e.at.astimezone(tenant.zone), e.actor, e.action, e.sentence, e.detail) for e in entries
    ]
    return Sheet(
        "Log", ("Number", f"Time ({tenant.zone_name})", "By", "Kind", "What", "Details"), rows, tenant.zone
    )
