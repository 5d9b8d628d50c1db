"""Tenants, companies, people, roles, the audit log and notices."""
