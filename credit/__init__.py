"""Credit during delivery: counterparties, unsecured credit, forward curves, exposure and margin calls."""
