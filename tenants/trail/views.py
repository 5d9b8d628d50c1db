"""The auditor's pages: the access trail, and who holds which rights."""

from django import forms
from django.core.paginator import Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from formats.writing.spreadsheets import Sheet
from tenants.access import allow
from tenants.actors import Actor
from tenants.models import Role, Tenant
from tenants.pages.downloads import sheet_download
from tenants.people.rights import with_limits
from tenants.trail.models import TrailEntry

_ENTRIES_PER_PAGE = 100
_MAX_EXPORT_ROWS = 100_000


class TrailFilter(forms.Form):
    search = forms.CharField(required=False, max_length=200, widget=forms.SearchInput)
    kind = forms.ChoiceField(label="Event", required=False, choices=[("", "All"), *TrailEntry.Kind.choices])
    since = forms.DateField(label="From", required=False, widget=forms.DateInput({"type": "date"}))
    until = forms.DateField(label="To", required=False, widget=forms.DateInput({"type": "date"}))

    def narrow(self, entries: QuerySet[TrailEntry]) -> QuerySet[TrailEntry]:
        if not self.is_valid():
            return entries.none()
        chosen = self.cleaned_data
        for word in chosen["search"].split()[:20]:
            columns = ("who", "roles", "detail", "ip_address")
            entries = entries.filter(Q(*((f"{each}__icontains", word) for each in columns), _connector=Q.OR))
        lookups = {"kind": "kind", "since": "at__date__gte", "until": "at__date__lte"}
        return entries.filter(**{lookup: chosen[name] for name, lookup in lookups.items() if chosen[name]})


def _readable(tenant: Tenant) -> QuerySet[TrailEntry]:
    """A summary waits for its auction or day to end, or the moment when it appeared would be a time."""
    unfinished = tenant.auctions.filter(ended_at=None).values("pk")
    of_today = Q(auction_id=None, at__date__gte=timezone.localdate())
    waiting = Q(is_summary=True) & (Q(auction_id__in=unfinished) | of_today)
    return TrailEntry.of(tenant).exclude(pk__in=TrailEntry.of(tenant).filter(waiting))


@allow(Role.MANAGER, Role.AUDITOR)
def trail(request: HttpRequest, actor: Actor) -> HttpResponse:
    filters = TrailFilter(request.GET, label_suffix="")
    entries = filters.narrow(_readable(actor.tenant))
    page = Paginator(entries, _ENTRIES_PER_PAGE).get_page(request.GET.get("page"))
    fits = page.paginator.count <= _MAX_EXPORT_ROWS
    if (extension := request.GET.get("download", "")) in ("csv", "xlsx") and filters.is_valid() and fits:
        return sheet_download(_sheet(entries, actor.tenant), f"{actor.tenant} access trail", extension)
    context = {"filters": filters, "page": page, "fits": fits, "max_rows": _MAX_EXPORT_ROWS}
    return render(request, "tenants/trail.html", context)


def _sheet(entries: QuerySet[TrailEntry], tenant: Tenant) -> Sheet:
    rows = [
        (e.at.astimezone(tenant.zone), e.get_kind_display(), e.who, e.roles, e.detail, e.ip_address)
        for e in entries
    ]
    header = (f"Time ({tenant.zone_name})", "Event", "Person", "Role", "Details", "IP address")
    return Sheet("Access trail", header, rows, tenant.zone)


@allow(Role.AUDITOR)
def staff_rights(request: HttpRequest, actor: Actor) -> HttpResponse:
    staff = actor.tenant.memberships.filter(company=None).select_related("person")
    return render(request, "tenants/staff_rights.html", {"staff": with_limits(actor.tenant, staff)})
