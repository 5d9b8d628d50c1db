"""Importing products from a sheet, through questions and a preview, and exporting them as one."""
