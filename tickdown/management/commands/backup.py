import shutil
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from formats.values.text import count
from tenants.models import Tenant
from tenants.signing.keys import private_key, public_key
from tickdown.operations.backups import back_up


class Command(BaseCommand):
    help = "Write the database, uploads and signing keys to one ZIP file. The site may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="the file to write, or - for standard output")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            if str(file) == "-":
                self._to_standard_output()
            else:
                self._to_file(file)
        except OSError as error:
            raise CommandError(f"No backup was made: {error}") from None
        for tenant in Tenant.objects.only("slug"):
            if public_key(tenant) and not private_key(tenant):
                self.stderr.write(
                    f"The signing key of {tenant.slug} cannot be read, so it is not in the backup."
                )

    def _to_file(self, file: Path) -> None:
        uploads = back_up(file, self.stderr.write)
        self.stdout.write(f"Wrote the database and {count(uploads, 'upload')} to {file}.")
        if file.resolve().is_relative_to(settings.DATA_DIR.resolve()):
            self.stderr.write(
                "The backup is inside the site's own data folder, and would be lost with it. Move the "
                "file, or take a backup out of a container with `tickdown backup - > site.zip`."
            )

    def _to_standard_output(self) -> None:
        if sys.stdout.isatty():
            raise CommandError(
                "The output is a terminal. Add `> site.zip`, and pass -T to `docker compose run`."
            )
        with TemporaryDirectory() as folder:
            file = Path(folder, "backup.zip")
            uploads = back_up(file, self.stderr.write)
            with file.open("rb") as made:
                shutil.copyfileobj(made, sys.stdout.buffer)
        sys.stdout.buffer.flush()
        self.stderr.write(f"Wrote the database and {count(uploads, 'upload')}.", self.style.SUCCESS)
