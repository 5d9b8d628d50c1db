from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from formats.text import count
from tenants.models import Tenant
from tenants.signing.keys import private_key, public_key
from tickdown.backups import back_up


class Command(BaseCommand):
    help = "Write the database, uploads and signing keys to one ZIP file. The site may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            self.stdout.write(f"Wrote the database and {count(back_up(file), 'upload')} to {file}.")
        except OSError as error:
            raise CommandError(f"No backup was made: {error}") from None
        for tenant in Tenant.objects.only("slug"):
            if public_key(tenant) and not private_key(tenant):
                self.stderr.write(f"The signing key of {tenant.slug} cannot be read, so the backup lacks it.")
