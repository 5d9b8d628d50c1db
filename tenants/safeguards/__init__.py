"""The three safeguards against mistakes: warnings, corrections and dual approval."""
