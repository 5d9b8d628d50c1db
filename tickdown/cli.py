"""The `tickdown` command. Django is loaded only for the commands that need a database."""

import argparse
import io
import os
import sys
from importlib import import_module
from importlib.metadata import version

# Each is a module of `tickdown.commands` with `add_arguments` and `run`.
OWN_COMMANDS = {
    "demo": "run the demo, or play one auction automatically with --autoplay",
    "replay": "recompute auctions from their records",
    "verify": "verify an audit bundle offline",
    "verifier": "save a web page that verifies an audit bundle in a browser",
    "hours": "read one month from an hourly load or price file",
    "simulate": "simulate many auctions with automated bidders",
    "margin": "recompute margin statements",
}
SITE_COMMANDS = {
    "init": "create a program and its first manager",
    "serve": "run the site (and the auction clock, if there is no Redis)",
    "worker": "run a Celery worker",
    "beat": "run the Celery beat scheduler",
    "doctor": "check the services that an auction needs, and report what to fix",
    "backup": "back up the database and uploads to one file",
    "restore": "restore a backup into an empty database",
}


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "tickdown.settings")
    command = sys.argv[1] if len(sys.argv) > 1 else "--help"
    if command in ("-h", "--help"):
        rows = "\n".join(f"  {name:<10}{purpose}" for name, purpose in (OWN_COMMANDS | SITE_COMMANDS).items())
        print(
            f"usage: tickdown COMMAND [--help]\n\n{rows}\n\nDjango's commands work too: see `tickdown help`."
        )
    elif command in ("--version", "version"):
        print(f"tickdown {version('tickdown')}")
    elif command in OWN_COMMANDS:
        sys.exit(_run_own(command, sys.argv[2:]))
    else:
        _run_django()


def _run_own(command: str, arguments: list[str]) -> int:
    module = import_module(f"tickdown.commands.{command}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may hold letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(prog=f"tickdown {command}", description=OWN_COMMANDS[command])
    module.add_arguments(parser)
    try:
        return int(module.run(parser.parse_args(arguments)))
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has seen enough, as with `| head`; Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1


def _run_django() -> None:
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line

    try:
        import_module(os.environ["DJANGO_SETTINGS_MODULE"])
    except ImproperlyConfigured as error:
        sys.exit(f"tickdown: {error}")
    execute_from_command_line(["tickdown", *sys.argv[1:]])
