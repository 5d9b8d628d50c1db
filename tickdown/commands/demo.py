import gc
import os
import signal
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from pathlib import Path


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8000)
    parser.add_argument(
        "--autoplay", action="store_true", help="play a four-product auction, print its winners and exit"
    )
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="with --autoplay, write the auction's files here"
    )


def run(options: Namespace) -> int:
    if options.out and not options.autoplay:
        sys.exit("tickdown demo: --out requires --autoplay.")
    if options.out:
        try:
            options.out.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            sys.exit(f"tickdown demo: cannot write in {options.out}: {error.strerror}.")
    # So that the folder is removed on a plain `kill` too.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with tempfile.TemporaryDirectory(prefix="tickdown-demo-", ignore_cleanup_errors=True) as folder:
        _isolate(folder)
        return _run(options)


def _isolate(folder: str) -> None:
    """Anyone may enter the demo as anyone, so it must never reach a real site's data or mail."""
    for name in [
        n for n in os.environ if n.startswith("TICKDOWN_") or n in ("DATABASE_URL", "REDIS_URL", "EMAIL_URL")
    ]:
        del os.environ[name]
    os.environ.update(TICKDOWN_DEMO="1", TICKDOWN_DATA_DIR=folder, DJANGO_SETTINGS_MODULE="tickdown.settings")


def _run(options: Namespace) -> int:
    import django
    from django.apps import apps
    from django.conf import settings
    from django.core.management import CommandError, call_command

    print("Setting up the demo…", flush=True)
    # Set-up makes objects far faster than cycles, so the default setting searches for them in vain.
    gc.set_threshold(50_000)
    django.setup()
    # The database is new and will be thrown away, so its tables are made straight from the models.
    settings.MIGRATION_MODULES = {app.label: None for app in apps.get_app_configs()}
    call_command("migrate", run_syncdb=True, verbosity=0)
    from tickdown.demo.autoplay import autoplay
    from tickdown.demo.seed import seed
    from tickdown.demo.transmission import transmitting

    try:
        if options.autoplay:
            autoplay(options.out)
        else:
            seed()
            with transmitting():
                call_command("serve", port=options.port)
    except (CommandError, TimeoutError) as error:
        sys.exit(f"tickdown demo: {error}")
    return 0
