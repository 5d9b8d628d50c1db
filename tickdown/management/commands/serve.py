import gc
import signal
from argparse import ArgumentParser
from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, call_command
from django.db import connection

from formats.writing.pdf import print_in_another_process
from tenants.models import Tenant
from tickdown.configuration.environment import env
from tickdown.web.server import Server, bind


class Command(BaseCommand):
    help = "Run the site. With no REDIS_URL the clock runs in this process too."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("--host", default="127.0.0.1")
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: Any, host: str, port: int, **options: Any) -> None:
        listener = bind(host, port)
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        if not env.str("TICKDOWN_URL", ""):
            settings.SITE_URL = address
            # For `tickdown doctor`, which could not otherwise know the port.
            (settings.DATA_DIR / "address").write_text(address)
        # With PostgreSQL there may be several copies, so migrating is a step of its own.
        if connection.vendor == "sqlite":
            call_command("migrate", verbosity=0)
            if not Tenant.objects.exists():
                self.stdout.write("No program is set up yet. Run `tickdown init` to create one.")
        connection.close()
        print_in_another_process()

        def announce() -> None:
            self.stdout.write(f"Tickdown is at {address}/ (Ctrl+C stops it)")
            self.stdout.flush()

        server = Server(announce)
        # What start-up made stays for good, so no collection need stop the requests to search it.
        gc.freeze()
        # uvicorn raises the signal again when it has stopped, which would otherwise skip all clean-up.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        with suppress(KeyboardInterrupt):
            server.run([listener])
