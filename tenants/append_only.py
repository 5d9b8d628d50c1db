"""Rows that the database itself refuses to change or delete."""

from collections.abc import Iterator

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections


class AppendOnly:
    """Mix into a model. Guards are laid after every migration, as SQLite drops them with a remade table."""


def install_guards(using: str = DEFAULT_DB_ALIAS, **_: object) -> None:
    connection = connections[using]
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(
                "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
                "$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = "
                "TG_TABLE_NAME || ' is append-only'; END $$"
            )
        for table, event in guards(using):
            if connection.vendor == "postgresql":
                cursor.execute(
                    f"CREATE OR REPLACE TRIGGER {table}_no_{event} BEFORE {event} ON {table} "
                    f"FOR EACH {'STATEMENT' if event == 'truncate' else 'ROW'} EXECUTE FUNCTION "
                    "refuse_change()"
                )
            else:
                cursor.execute(
                    f"CREATE TRIGGER IF NOT EXISTS {table}_no_{event} BEFORE {event} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
                )


def guards(using: str) -> Iterator[tuple[str, str]]:
    connection = connections[using]
    events = ("update", "delete", "truncate") if connection.vendor == "postgresql" else ("update", "delete")
    existing = connection.introspection.table_names()
    for model in apps.get_models():
        if issubclass(model, AppendOnly) and model._meta.db_table in existing:
            for event in events:
                yield model._meta.db_table, event
