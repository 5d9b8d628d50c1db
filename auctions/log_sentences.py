"""How this app's log entries read. `tenants.log.sentences` explains the patterns."""

SENTENCES = {
    "Set-up": {
        "auction.created": "{who} created “{name}”, to be held on {date} under the rulebook {rulebook}.",
        "auction.changed": "{who} set the auction's name to “{name}” and its date to {date}.",
        "auction.deleted": "{who} deleted the draft “{name}”, which was to be held on {date}.",
        "amendment.rulebook": "{who} moved the auction to the rulebook {rulebook}.",
        "auction.announced": "{who} announced the auction.",
        "rules.changed": "{who} changed the rules[ on {changed:keys}].",
        "rulebook.saved": "{who} saved the rulebook “{name}”.",
        "calendar.saved": "{who} saved the calendar.",
        "phrase.entered": "{who} entered the observer's phrase: “{phrase}”.",
    },
    "Utilities": {
        "utility.added": "{who} added the utility {name}.",
        "utility.changed": "{who} changed the details of {name}.",
        "utility.renamed": "{who} renamed the utility “{old}” to “{new}”.",
        "utility.merged": "{who} merged the utility “{old}” into “{new}”.",
        "utility.removed": "{who} removed the utility {name}.",
        "class.added": "{who} added the customer class {name} to {utility}.",
        "class.renamed": "{who} renamed the customer class “{old}” to “{new}”.",
        "class.merged": "{who} merged the customer class “{old}” into “{new}”.",
        "class.removed": "{who} removed the customer class {name} from {utility}.",
    },
    "Products and prices": {
        "product.saved": "{who} saved the product {code}[, with a tranche target of {target:tranches}].",
        "product.removed": "{who} removed the product {code}.",
        "targets.lowered": "{who} lowered tranche targets before the auction[, because the tranches are "
        "not needed{not_needed:if}].",
        "figures.ranges": "{who} announced the starting-price ranges.",
        "figures.factors": "{who} announced the seasonal factors.",
        "figures.mw": "{who} announced the MW update.",
        "prices.announced": "{who} announced the starting prices.",
        "prices.withdrawn": "The announced starting prices were withdrawn, after a change by {who}.",
    },
    "Qualification": {
        "bidder.registered": "{company} was registered to bid, with an initial eligibility of "
        "{eligibility:tranches}.",
        "bidder.unregistered": "{who} removed {company} from the Registered Bidders.",
    },
}
