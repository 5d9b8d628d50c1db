from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from formats.text import count
from tickdown.backups import restore


class Command(BaseCommand):
    help = "Load a backup into an empty database, and check every upload against its hash."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            self.stdout.write(f"Restored the database and {count(restore(file), 'upload')}.")
        except OSError as error:
            raise CommandError(f"The restore failed: {error}") from None
