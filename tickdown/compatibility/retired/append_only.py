"""Lifting the guards from append-only tables."""

from django.db import DEFAULT_DB_ALIAS, connections

from tenants.append_only import guards


def remove_guards(using: str = DEFAULT_DB_ALIAS) -> None:
    """For a data migration that must rewrite such rows; `migrate` lays the guards again."""
    connection = connections[using]
    with connection.cursor() as cursor:
        for table, event in guards(using):
            on_table = f" ON {table}" if connection.vendor == "postgresql" else ""
            cursor.execute(f"DROP TRIGGER IF EXISTS {table}_no_{event}{on_table}")
