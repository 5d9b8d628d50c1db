"""The `tickdown` command. Django is loaded only for the commands that need a database."""

import argparse
import io
import os
import sys
from importlib import import_module
from importlib.metadata import version

# Each is a module of `tickdown.commands` with `add_arguments` and `run`.
OWN_COMMANDS = {
    "demo": "serve the demo, or play it through with --autoplay",
    "replay": "recompute auctions from their records",
    "verify": "check an audit bundle, offline",
    "verifier": "write the web page that checks a bundle without a terminal",
    "hours": "read a month out of an hourly load or price file",
    "simulate": "let robots play a scenario many times",
}
SITE_COMMANDS = {
    "init": "make the first tenant and its manager",
    "serve": "run the site; with no Redis, its clock too",
    "worker": "run a Celery worker",
    "beat": "run Celery's beat",
    "doctor": "try what auction day depends on, and say what to mend",
    "backup": "write the database and uploads to one file",
    "restore": "load such a file into an empty database",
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
