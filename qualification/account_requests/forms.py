from typing import Any

from django import forms

from tenants.models import SUPPLIERS
from tenants.pages.fields import (
    Sectioned,
)

PEOPLE_A_REQUEST = 4


class AccountRequestForm(Sectioned, forms.Form):
    sections = {
        "company_name": "Company",
        "name_0": "You",
        **{f"name_{n}": f"Colleague {n}" for n in range(1, PEOPLE_A_REQUEST)},
    }

    company_name = forms.CharField(label="Legal name", max_length=120)
    phone = forms.CharField(max_length=40, help_text="The manager may call to confirm the request.")

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        for n in range(PEOPLE_A_REQUEST):
            self.fields[f"name_{n}"] = forms.CharField(label="Name", max_length=120, required=n == 0)
            self.fields[f"email_{n}"] = forms.EmailField(label="Email", max_length=254, required=n == 0)
            if n:
                self.fields[f"views_{n}"] = forms.BooleanField(
                    label="View only (cannot apply or bid)", required=False
                )

    def clean(self) -> dict[str, Any]:
        data, people = self.cleaned_data, []
        for n in range(PEOPLE_A_REQUEST):
            name, email = data.get(f"name_{n}"), data.get(f"email_{n}")
            if name and email:
                people.append(
                    {"name": name, "email": email, "role": SUPPLIERS[bool(data.get(f"views_{n}"))].value}
                )
            elif (name or email) and f"email_{n}" not in self.errors and f"name_{n}" not in self.errors:
                self.add_error(
                    f"email_{n}" if name else f"name_{n}", "Enter both a name and an email address."
                )
        return data | {"people": people}
