"""The operator's admin site: tenants and people, and no auction data."""

from functools import wraps
from typing import Any

from allauth.account.decorators import secure_admin_login
from django import forms
from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest

from tenants import people, second_factor
from tenants.actors import Actor
from tenants.models import Person, Role, Tenant


class OperatorSite(admin.AdminSite):
    def admin_view(self, view: Any, cacheable: bool = False) -> Any:
        @wraps(view)
        def challenged(request: HttpRequest, *args: Any, **kwargs: Any) -> Any:
            challenge = settings.STAFF_NEED_SECOND_FACTOR and second_factor.challenge(request)
            return challenge or view(request, *args, **kwargs)

        return super().admin_view(challenged, cacheable)


site = OperatorSite(name="operator")
site.site_header = site.site_title = "Tickdown operator"
site.enable_nav_sidebar = False
# The admin's own form would skip the second factor and the rate limits.
site.login = secure_admin_login(site.login)  # type: ignore[method-assign]


class TenantAdminForm(forms.ModelForm[Tenant]):
    manager_email = forms.EmailField(label="Invite a manager", required=False)

    class Meta:
        model = Tenant
        fields = ["slug", "name", "zone_name"]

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
        if email := form.cleaned_data["manager_email"]:
            operator = Actor.system(obj, f"operator {request.user}")
            people.invite(operator, email=email, name=email.partition("@")[0], role=Role.MANAGER)


@admin.register(Person, site=site)
class PersonAdmin(NeverDeleted, admin.ModelAdmin):  # type: ignore[type-arg]
    """An address cannot be changed here: a password reset to a new one would hand over the account."""

    fields = ["email", "name", "is_active", "last_login"]
    readonly_fields = ["email", "last_login"]
    list_display = ["email", "name", "is_active"]
    search_fields = ["email", "name"]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Person, form: Any, change: bool) -> None:
        obj.save()
        if not obj.is_active:
            people.end_sessions(obj)
