"""A sealed-bid RFP: one bid window, in which bidders price each tranche that they offer."""
