"""Paying invoices: suppliers' bank accounts, the accounts-payable sheet and corrections to payments."""
