"""Rulebooks, auctions, products, registered bidders and the calendar."""

from tickdown.compatibility.old_names import keep_old_names

keep_old_names(__name__)
