import logging
import os
from argparse import ArgumentParser
from contextlib import suppress
from textwrap import indent
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.management import BaseCommand, CommandError
from django.core.validators import validate_email

from formats.values.text import count
from tickdown.doctor.examination import attempt, examine
from tickdown.doctor.findings import State
from tickdown.doctor.services import trial_message


class Command(BaseCommand):
    help = "Check the services that an auction needs, and report what to fix. Warnings do not make it fail."
    # A setting that would stop other commands is one of the things to report.
    requires_system_checks = ()

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--mail-to", metavar="ADDRESS", help="also send a test message to this address")

    def handle(self, *args: Any, mail_to: str | None = None, **options: Any) -> None:
        if mail_to is not None:
            try:
                validate_email(mail_to)
            except ValidationError:
                raise CommandError(
                    f"--mail-to needs one email address, and {mail_to!r} is not one."
                ) from None
        if not os.environ.get("TICKDOWN_URL"):
            with suppress(FileNotFoundError):
                settings.SITE_URL = (settings.DATA_DIR / "address").read_text()
        # What the checks would log, the report says better.
        logging.disable()
        try:
            findings = examine()
            if mail_to:
                findings += [("Test mail", each) for each in attempt(lambda: trial_message(mail_to))]
        finally:
            logging.disable(logging.NOTSET)
        for title, finding in findings:
            whose = f"{finding.tenant}: " if finding.tenant else ""
            state = finding.state if finding.state == State.SOUND else finding.state.upper()
            self.stdout.write(f"{state:<11}{title:<13}{whose}{finding.says}")
            detail = "" if finding.state == State.UNTRIED else finding.detail
            for line in filter(None, (finding.mend, detail)):
                self.stdout.write(indent(line, " " * 24))
        states = [finding.state for _, finding in findings]
        if faults := states.count(State.FAULT):
            raise CommandError(f"{count(faults, 'fault')} to fix.")
        if untried := [finding for _, finding in findings if finding.state == State.UNTRIED]:
            raise CommandError(f"Some checks could not be run. {untried[0].detail}")
        warnings = states.count(State.WARNING)
        self.stdout.write(
            f"No faults, but {count(warnings, 'warning')}." if warnings else "All checks passed."
        )
