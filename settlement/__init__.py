"""After the close: reports, proof, the decision, agreements, contingency and invoices."""

from tickdown.compatibility.old_names import keep_old_names

keep_old_names(__name__)
