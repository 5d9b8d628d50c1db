import shutil
import sys
from argparse import ArgumentParser
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from django.core.management import BaseCommand, CommandError

from formats.values.text import count
from tickdown.operations.backups import restore


class Command(BaseCommand):
    help = "Load a backup into an empty database, and check every upload against its hash."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="the backup file, or - for standard input")

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            with TemporaryDirectory() as folder:
                source = _from_standard_input(Path(folder)) if str(file) == "-" else file
                uploads = restore(source, self.stderr.write)
        except OSError as error:
            raise CommandError(f"The restore failed: {error}") from None
        self.stdout.write(f"Restored the database and {count(uploads, 'upload')}.")
        self.stdout.write(
            "The restore is logged. Once the site runs, everyone is notified by email, and each program's "
            "manager is asked to review its people and API tokens."
        )


def _from_standard_input(folder: Path) -> Path:
    """A ZIP file is read from its end, which a pipe does not allow."""
    if sys.stdin.isatty():
        raise CommandError("The input is a terminal. Add `< site.zip`, and pass -T to `docker compose run`.")
    with (folder / "input.zip").open("wb") as copy:
        shutil.copyfileobj(sys.stdin.buffer, copy)
    return Path(copy.name)
