import gc
import os
import sys
from contextlib import nullcontext
from datetime import UTC, datetime

import pytest
import time_machine
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from hypothesis import HealthCheck, settings

from tests.harness.databases import close_every_connection, empty_tables
from tests.harness.scheduling import ByFile, longest_first
from tests.harness.storage_guard import uses_under_lock, watch_storage
from tests.programme import Programme
from tests.replay import replaying

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

AUCTION_MORNING = datetime(2027, 6, 14, 14, tzinfo=UTC)
# With these, a test may change how its set-up runs, or watch it run.
_BEYOND_REPLAY = {
    "caplog",
    "settings",
    "transactional_db",
    "django_assert_num_queries",
    "django_assert_max_num_queries",
    "django_capture_on_commit_callbacks",
}


def pytest_addoption(parser):
    parser.addoption(
        "--exhaustive", action="store_true", help="run the slow, full form of the tests that have one"
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "exhaustive: runs only with --exhaustive")


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    if not config.getoption("exhaustive"):
        config.hook.pytest_deselected(items=[item for item in items if item.get_closest_marker("exhaustive")])
        items[:] = [item for item in items if not item.get_closest_marker("exhaustive")]
    items[:] = longest_first(items)


def pytest_xdist_make_scheduler(config, log):
    return ByFile(config, log) if config.getoption("dist") == "loadfile" else None


def pytest_collection_finish():
    # What is imported by now lasts for the whole run, so no search for cycles need look at it again.
    gc.freeze()


def pytest_sessionfinish():
    # Nor need pytest's own last searches look at the caches that the run has filled.
    gc.freeze()


@pytest.fixture(scope="session")
def exhaustive(pytestconfig):
    return pytestconfig.getoption("exhaustive")


@pytest.fixture(scope="session")
def django_db_modify_db_settings(django_db_modify_db_settings, exhaustive):
    """Tables come straight from the models, in a tenth of the time. The commands' tests always migrate."""
    connection.settings_dict["TEST"]["MIGRATE"] = exhaustive


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker, exhaustive):
    """Either way the database says that it is up to date, for whatever backs it up or migrates it."""
    if not exhaustive:
        with django_db_blocker.unblock():
            for app, name in MigrationLoader(None).graph.nodes:
                MigrationRecorder(connection).record_applied(app, name)
    yield
    # PostgreSQL drops no database that is in use.
    close_every_connection()


@pytest.fixture(autouse=True)
def storage_guard():
    """Fails any test in which the storage is used inside a transaction, even if the error is caught."""
    watch_storage()
    yield uses_under_lock
    found, uses_under_lock[:] = uses_under_lock[:], []
    assert not found, f"The storage was used inside a transaction, and so under a lock:\n{found[0]}"


@pytest.fixture
def programme(db, request, monkeypatch, exhaustive):
    """A tenant with its staff, on a clock that moves only when told to."""
    is_unusual = exhaustive or not _BEYOND_REPLAY.isdisjoint(request.fixturenames)
    with (
        time_machine.travel(AUCTION_MORNING, tick=False) as traveller,
        nullcontext() if is_unusual else replaying(traveller, lambda: any(vars(monkeypatch).values())),
    ):
        programme = Programme("north", traveller)
        programme.wait(seconds=0)
        yield programme


@pytest.fixture
def db(request):
    """Rolled back, unless the test also asks for its writes to be committed."""
    request.getfixturevalue("transactional_db" if "transactional_db" in request.fixturenames else "db")


@pytest.fixture
def transactional_db(django_db_setup, django_db_blocker):
    """In place of pytest-django's, whose clearing up is slow. It makes a database only for this name."""
    with django_db_blocker.unblock():
        yield
        close_every_connection()
        empty_tables()


@pytest.fixture
def committed_db(transactional_db):
    """For tests whose writes other threads or processes must see."""


@pytest.fixture
def empty_database(committed_db):
    """The variables that name it. With none, it is SQLite in the command's own data folder."""
    if connection.vendor != "postgresql":
        yield {}
        return
    name = f"{connection.settings_dict['NAME']}_restored"
    with connection.cursor() as cursor:
        cursor.execute(f"DROP DATABASE IF EXISTS {name}")
        cursor.execute(f"CREATE DATABASE {name}")
        yield {"DATABASE_URL": f"{os.environ['DATABASE_URL'].rpartition('/')[0]}/{name}"}
        cursor.execute(f"DROP DATABASE {name}")


@pytest.fixture
def site(committed_db, settings):
    """The real server, with its clock, on a loopback port."""
    from tickdown.web.server import serving_in_background

    # The machine may stall under a browser; only tests of outages want that to hold a round.
    settings.OUTAGE_SECONDS = 60
    with serving_in_background() as address:
        settings.SITE_URL = address
        yield address


@pytest.fixture
def live_programme(site):
    return Programme("north")


@pytest.fixture
def travelling_programme(site, settings):
    """On the real server, whose clock runs and can also jump weeks ahead."""
    # To the heartbeat, a jump looks like an outage.
    settings.OUTAGE_SECONDS = 10**9
    with time_machine.travel(AUCTION_MORNING) as traveller:
        yield Programme("north", traveller)


@pytest.fixture(autouse=True)
def no_timers():
    """Importing the Celery app makes deadlines use it, and it would keep its first broker for good."""
    if celery := sys.modules.get("tickdown.celery"):
        celery.deadline_set.disconnect(celery.wake_at_deadline)
