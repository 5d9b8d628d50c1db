"""Health checks, metrics, backups and restores."""
