import getpass
import secrets
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError, call_command
from django.core.validators import validate_email
from django.db import transaction
from django.urls import reverse
from django.utils.text import slugify

from tenants.actors import Actor
from tenants.models import Person, Role, Tenant
from tenants.notices.mail import absolute
from tenants.people import memberships
from tickdown.configuration.environment import env


class Command(BaseCommand):
    help = (
        "Create a program and its first manager. The password comes from TICKDOWN_PASSWORD or a prompt; "
        "with neither, one is generated and printed."
    )

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--name", help="the program's name")
        parser.add_argument("--slug", help="its short name in web addresses (default: from the name)")
        parser.add_argument("--zone", default="America/New_York", help="its time zone (default: %(default)s)")
        parser.add_argument("--email", help="the manager's email address")
        parser.add_argument("--manager-name", help="the manager's name (default: from the address)")

    def handle(self, *args: Any, **options: Any) -> None:
        name = options["name"] or _ask("The program's name", "--name", _check_name)
        email = (
            (options["email"] or _ask("The manager's email address", "--email", validate_email))
            .strip()
            .lower()
        )
        call_command("migrate", verbosity=0)
        tenant = Tenant(name=name, slug=options["slug"] or slugify(name)[:40], zone_name=options["zone"])
        person = Person.objects.filter(email=email).first()
        try:
            tenant.full_clean()
            validate_email(email)
            password, made_up = ("", False) if person else _password()
        except ValidationError as error:
            faults = getattr(error, "error_dict", None) and [
                f"{k}: {v[0]}" for k, v in error.message_dict.items()
            ]
            raise CommandError(" ".join(faults or error.messages)) from None
        with transaction.atomic():
            tenant.save()
            manager_name = options["manager_name"] or email.partition("@")[0]
            person = person or memberships.create_person(email, manager_name[:120], password)
            memberships.grant(Actor.system(tenant, "tickdown init"), person, Role.MANAGER)
        self.stdout.write(f"{tenant} is ready, with {email} as its manager.")
        if made_up:
            self.stdout.write(f"Password: {password}")
        # The program's own address shows a signed-out visitor its Information Website.
        self.stdout.write(f"Run `tickdown serve`, then sign in at {absolute(reverse('account_login'))}")


def _check_name(name: str) -> None:
    Tenant._meta.get_field("name").clean(name, None)


def _passes(check: Callable[[str], None], answer: str) -> bool:
    try:
        check(answer)
    except ValidationError as error:
        sys.stderr.write(" ".join(error.messages) + "\n")
        return False
    return True


def _ask(question: str, flag: str, check: Callable[[str], None]) -> str:
    if not sys.stdin.isatty():
        raise CommandError(f"{question} is required: pass {flag}.")
    while True:
        answer = input(f"{question}: ").strip()
        if _passes(check, answer):
            return answer


def _typed_password() -> str:
    """Asked twice, since nobody sees a mistake in it and a new site may have no mail to reset it by."""
    while password := getpass.getpass("The manager's password (12 characters or more): "):
        if not _passes(validate_password, password):
            continue
        if getpass.getpass("Confirm the password: ") == password:
            break
        sys.stderr.write("The two passwords do not match.\n")
    return password


def _password() -> tuple[str, bool]:
    password = env.str("TICKDOWN_PASSWORD", "")
    if not password and sys.stdin.isatty():
        password = _typed_password()
    if not password:
        return secrets.token_urlsafe(12), True
    validate_password(password)
    return password, False
