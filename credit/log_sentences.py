"""How this app's log entries read. `tenants.log.sentences` explains the patterns."""

SENTENCES = {
    "Margin": {
        "margin.terms_set": "{who} saved the margin terms.",
        "margin.product_terms_set": "{who} saved the margin terms of {product}, in {auction}.",
        "credit.assessed": "{who} assessed the credit of {company}. {changes}.",
        "curve.saved": "{who} added the {location} forward curve of {date}[, from {file_name}].",
        "margin.stated": "Margin statements were made for {date}: {statements}.[ {cause}.]",
        "margin.called": "{who} issued a margin call on {counterparty} for {amount:money}, due on {due_on}.",
        "margin.call_withdrawn": "{who} withdrew the margin call on {company} for {amount:money}.",
        "margin.call_overdue": (
            "The margin call on {company} that was due on {due_on} is overdue by {amount:money}."
        ),
        "surplus.requested": "{who} requested the return of {amount:money} of collateral for {counterparty}.",
        "surplus.declined": "{who} declined to return {amount:money} of collateral to {company}.",
        "surplus.withdrawn": (
            "{who} withdrew the request to return {amount:money} of collateral to {company}."
        ),
    },
}
