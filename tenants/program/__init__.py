"""A program's own settings and business days, and its review after a restore from backup."""
