from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand, CommandError

from formats.text import count
from tickdown.backups import back_up


class Command(BaseCommand):
    help = "Write the database and all uploads to one ZIP file. The site may keep running."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        try:
            self.stdout.write(f"Wrote the database and {count(back_up(file), 'upload')} to {file}.")
        except OSError as error:
            raise CommandError(f"No backup was made: {error}") from None
