"""A program's utilities and their customer classes.

Products and hourly files carry these by name. A rename or a merge therefore rewrites each such name, in one
transaction.
"""
