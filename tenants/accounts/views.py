from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from tenants.access import guarded_by
from tenants.accounts import sessions
from tenants.models import Person, Tenant
from tenants.pages.actions import button_action


@guarded_by("one's own account")
def own_sessions(request: HttpRequest) -> HttpResponse:
    person = request.user
    if not isinstance(person, Person):
        return redirect_to_login(request.get_full_path())
    if handle := request.POST.get("session"):
        return button_action(
            request,
            lambda: sessions.end(request, person, handle),
            back=request.path,
            done="The session was ended.",
        )
    if "others" in request.POST:
        return button_action(
            request,
            lambda: sessions.end_others(request, person),
            back=request.path,
            done="All other sessions were ended.",
        )
    sessions.record(request)
    zones = {tenant.zone for tenant in Tenant.objects.filter(memberships__person=person)}
    with timezone.override(zones.pop() if len(zones) == 1 else None):
        return render(request, "account/sessions.html", {"sessions": sessions.sessions_of(request)})
