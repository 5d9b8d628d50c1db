from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from tenants.actors import Actor
from tenants.errors import Refused
from tenants.models import Tenant
from tenants.sso.requirement import allow_passwords


class Command(BaseCommand):
    help = "Stop requiring single sign-on in a program whose identity provider cannot be used."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("program", help="The program's short name, as in /t/short-name/.")
        parser.add_argument("--reason", required=True, help="Recorded in the audit log and the access trail.")

    def handle(self, *args: Any, program: str, reason: str, **options: Any) -> None:
        tenant = Tenant.objects.filter(slug=program).first()
        if tenant is None:
            raise CommandError(f"No program has the short name {program}.")
        try:
            allow_passwords(Actor.system(tenant, "the operator"), reason=reason)
        except Refused as refusal:
            raise CommandError(refusal.message) from None
        self.stdout.write(f"The staff of {tenant} can sign in with passwords again, and have been notified.")
