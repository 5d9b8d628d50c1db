"""Margin statements: making and revising them, and their page, JSON and workbook."""
