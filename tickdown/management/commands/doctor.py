import logging
import os
from contextlib import suppress
from textwrap import indent
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError

from formats.text import count
from tickdown.doctor.examination import examine
from tickdown.doctor.findings import State


class Command(BaseCommand):
    help = "Try what auction day depends on, and say what to mend. Fails on a fault, but not on a warning."
    # A setting that would stop other commands is one of the things to report.
    requires_system_checks = ()

    def handle(self, *args: Any, **options: Any) -> None:
        if not os.environ.get("TICKDOWN_URL"):
            with suppress(FileNotFoundError):
                settings.SITE_URL = (settings.DATA_DIR / "address").read_text()
        # What the checks would log, the report says better.
        logging.disable()
        try:
            findings = examine()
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
            raise CommandError(f"{count(faults, 'fault')} to mend.")
        if untried := [finding for _, finding in findings if finding.state == State.UNTRIED]:
            raise CommandError(f"Not everything could be tried. {untried[0].detail}")
        warnings = states.count(State.WARNING)
        self.stdout.write(f"No fault, but {count(warnings, 'warning')}." if warnings else "All is well.")
