"""Clearing up after a test whose writes were committed."""

from weakref import WeakSet

from django.db import connection, transaction
from django.db.backends.signals import connection_created
from django.dispatch import receiver

from tenants.append_only import install_guards
from tickdown.compatibility.retired.append_only import remove_guards

_FILLED_BY_MIGRATING = {"django_migrations", "django_content_type", "auth_permission"}
_connections = WeakSet()


@receiver(connection_created)
def _note(connection, **_):
    _connections.add(connection)


def close_every_connection():
    """A finished thread's stays open until collected, and a browser's event loop has one of its own."""
    for each in list(_connections):
        each.inc_thread_sharing()
        each.close()
        each.dec_thread_sharing()


def empty_tables():
    """Django's flush would truncate every table, and then make every permission again."""
    with transaction.atomic(), connection.cursor() as cursor:
        remove_guards()
        for table in set(connection.introspection.table_names()) - _FILLED_BY_MIGRATING:
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(table)}")
        if connection.vendor == "postgresql":
            # A table with checks still to run cannot be given a trigger.
            cursor.execute("SET CONSTRAINTS ALL IMMEDIATE")
        install_guards()
