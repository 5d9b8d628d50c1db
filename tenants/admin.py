"""The operator's admin site: tenants and people, and no auction data."""

from functools import wraps
from typing import Any

from allauth.account.utils import get_next_redirect_url
from allauth.account.views import logout as sign_out
from django import forms
from django.conf import settings
from django.contrib import admin
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone

from formats.values.text import moment
from tenants.accounts import second_factor
from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.models import Person, Role, Tenant
from tenants.people import memberships


class OperatorSite(admin.AdminSite):
    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        @wraps(view)
        def challenged(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            challenge = settings.STAFF_NEED_SECOND_FACTOR and second_factor.challenge(request)
            return challenge or view(request, *args, **kwargs)

        return super().admin_view(challenged, cacheable)

    def login(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        """Never the admin's own form, which would skip the second factor and the lock-out."""
        then = get_next_redirect_url(request) or reverse("operator:index")
        if not request.user.is_authenticated:
            return redirect_to_login(then)
        if not self.has_permission(request):
            raise PermissionDenied
        return redirect(then)

    def password_change(self, request: HttpRequest, extra_context: Any = None) -> Any:
        """Nor this one, which takes any number of guesses and tells nobody of a change."""
        return redirect("account_change_password")

    def logout(self, request: HttpRequest, extra_context: Any = None) -> Any:
        return sign_out(request)


site = OperatorSite(name="operator")
site.site_header = site.site_title = "Tickdown operator"
site.enable_nav_sidebar = False
site.index_title = "Tenants and people"


class TenantAdminForm(forms.ModelForm[Tenant]):
    manager_email = forms.EmailField(
        label="Invite a manager",
        required=False,
        help_text="An email address. The invitation is sent when you save.",
    )

    class Meta:
        model = Tenant
        fields = ["name", "slug", "zone_name"]
        labels = {"slug": "Short name"}
        help_texts = {
            "slug": "The program's pages are at /t/short-name/. Changing the short name breaks "
            "existing links "
            "and single sign-on.",
            "zone_name": "For example, America/New_York.",
        }

    def clean_manager_email(self) -> str:
        email = str(self.cleaned_data["manager_email"]).lower()
        if self.instance.pk and self.instance.memberships.filter(person__email=email).exists():
            raise forms.ValidationError("This person already has a role in the tenant.")
        return email


class NeverDeleted:
    def has_delete_permission(self, request: HttpRequest, obj: object = None) -> bool:
        return False


@admin.register(Tenant, site=site)
class TenantAdmin(NeverDeleted, admin.ModelAdmin):  # type: ignore[type-arg]
    form = TenantAdminForm
    list_display = ["name", "slug", "zone_name"]

    def save_model(self, request: HttpRequest, obj: Tenant, form: Any, change: bool) -> None:
        obj.save()
        email = form.cleaned_data["manager_email"]
        if email and obj.second_approval and obj.memberships.filter(person=request.user.pk).exists():
            # Otherwise an operator who also works in the program could supply their own approver.
            refusal = f"{email} was not invited. You have a role in this program, so use its People page."
            self.message_user(request, refusal, "error")
        elif email:
            operator = Actor.system(obj, f"operator {request.user}")
            memberships.invite(operator, email=email, name=email.partition("@")[0], role=Role.MANAGER)


@admin.register(Person, site=site)
class PersonAdmin(NeverDeleted, admin.ModelAdmin):  # type: ignore[type-arg]
    """An address cannot be changed here: a password reset to a new one would hand over the account."""

    fields = ["email", "name", "is_active", "last_signed_in"]
    readonly_fields = ["email", "last_signed_in"]
    list_display = ["email", "name", "is_active"]
    search_fields = ["email", "name"]

    def last_signed_in(self, person: Person) -> str:
        return moment(person.last_login, timezone.get_current_timezone()) if person.last_login else "Never"

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Person, form: Any, change: bool) -> None:
        obj.save()
        if not obj.is_active:
            memberships.end_sessions(obj)
            for tenant in Tenant.objects.filter(memberships__person=obj, memberships__role=Role.MANAGER):
                with changing_tenant(Actor.system(tenant, f"operator {request.user}")) as stopping:
                    memberships.stop_invitations(stopping, obj)
