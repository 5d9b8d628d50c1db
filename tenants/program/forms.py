from django import forms

from tenants.models import Tenant


class TenantForm(forms.ModelForm[Tenant]):
    class Meta:
        model = Tenant
        fields = [
            "name",
            "zone_name",
            "holiday_calendar",
            "extra_holidays",
            "help_desk",
            "bidders_need_second_factor",
            "second_approval",
            "approves_invoices",
            "approves_returns",
            "approves_draws",
        ]
        widgets = {name: forms.Textarea({"rows": 3}) for name in ("extra_holidays", "help_desk")}
