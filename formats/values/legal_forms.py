"""The words that give a company's legal form. People leave them out or swap them when they write a name."""

CLEAR_LEGAL_FORMS = frozenset({"co", "company", "corp", "corporation", "inc", "incorporated", "llc", "ltd"})
# The rest are dropped only from a company's name. Elsewhere "LP" may be the Large Power class, and "PLC" a
# peak load contribution.
LEGAL_FORMS = CLEAR_LEGAL_FORMS | {"liability", "limited", "llp", "lp", "partnership", "plc"}
