"""Tenants, companies, people, roles, the audit log and notices."""

from tickdown.compatibility.old_names import keep_old_names

keep_old_names(__name__)
