"""Winners' agreements: drawn up, signed, backed by credit, ended or voided."""
