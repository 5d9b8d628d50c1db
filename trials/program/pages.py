"""The pages whose cost must not depend on a program's age."""

from collections.abc import Callable
from functools import partial

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from tenants.actors import Actor
from trials.program.building import Program

Visit = Callable[[], None]


def visits_to(program: Program) -> dict[str, Visit]:
    """Each one requests a page in this process, through all of the middleware."""
    manager, utility, supplier, public = map(
        _client_of, (program.manager, program.utility, program.suppliers[0], None)
    )
    url = program.tenant.url
    pages = {
        "report": (manager, url("report", program.latest.pk)),
        "manager_home": (manager, url("home")),
        "utility_home": (utility, url("home")),
        "supplier_home": (supplier, url("home")),
        "invoices": (utility, url("invoices")),
        "supplier_invoices": (supplier, url("invoices")),
        "supply": (utility, url("supply")),
        "supplier_supply": (supplier, url("supply")),
        "results": (public, url("site-results")),
    }
    return {name: partial(_get, *page) for name, page in pages.items()}


def queries_of(visit: Visit) -> int:
    """Counts a second visit, since the first may fill the session."""
    visit()
    with CaptureQueriesContext(connection) as captured:
        visit()
    return len(captured)


def _client_of(actor: Actor | None) -> Client:
    client = Client(headers={"host": "localhost"})
    if actor:
        client.force_login(actor.own_person)
    return client


def _get(client: Client, url: str) -> None:
    status = client.get(url).status_code
    assert status == 200, f"{url} answered {status}."
