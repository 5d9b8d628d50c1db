"""After the close: reports, proof, the decision, agreements, contingency and invoices."""
