from argparse import ArgumentParser
from typing import Any

from allauth.mfa.models import Authenticator
from django.core.management import BaseCommand, CommandError

from tenants.actors import Actor
from tenants.changes import changing_tenant
from tenants.models import Person, Tenant
from tenants.people.memberships import end_sessions


class Command(BaseCommand):
    help = "Remove the second factor of a person who has lost both their authenticator and recovery codes."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")

    def handle(self, *args: Any, email: str, **options: Any) -> None:
        person = Person.objects.filter(email=email.lower()).first()
        if person is None:
            raise CommandError(f"No account has the address {email}.")
        Authenticator.objects.filter(user=person).delete()
        end_sessions(person)
        for tenant in Tenant.objects.filter(memberships__person=person).distinct():
            with changing_tenant(Actor.system(tenant, "the operator")) as change:
                change.log("second_factor.forgotten", person=person.email)
        self.stdout.write(f"{person.email} is signed out, and can now set up a new authenticator.")
