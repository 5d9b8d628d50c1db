"""How this app's log entries read. `tenants.log.sentences` explains the patterns."""

SENTENCES = {
    "Products and prices": {
        "benchmark.sealed": "{who} sealed a benchmark range for the report.",
        "schedule.entry_added": "{who} added {quantity} to the schedule ({entry}).",
        "schedule.imported": "{who} imported the schedule from a sheet.",
        "schedule.auction_created": "{who} created “{name}” from the schedule's entries for {plan}.",
        "schedule.published": "{who} published the ladder on the Information Website.",
        "schedule.taken_down": "{who} took the ladder off the Information Website.",
    },
    "After the close": {
        "report.assessed": "{who} saved the assessment for the commission's report.",
        "report.exhibit_attached": "{who} attached Exhibit {exhibit} to the report.",
        "report.exhibit_corrected": "{who} corrected Exhibit {exhibit} of the report.",
        "report.exhibit_removed": "{who} removed Exhibit {exhibit} from the report.",
        "report.transmitted": "{who} transmitted the report, which made it final.",
        "result.decided": "The commission's decision was recorded: {order}[, filed on {filed_at}]."
        "[ It rejected {rejected}.]",
        "result.released": "{who} released the results to the public[, with the winners' names{names:if}].",
        "agreement.signed": "{who} uploaded the signed agreement of {company}[ with {utility}].",
        "agreement.credit_met": "{who} recorded that {company} has met the credit terms[ of {utility}].",
        "agreement.unsigned": "{who} ended the agreement of {company}[ with {utility}] before delivery.",
        "agreement.costs_paid": "{who} recorded a payment of {amount:money} toward the costs of ending the "
        "agreement of {company}.",
        "awards.voided": "A sanction voided {tranches:tranches} of {company}.",
        "agreement.defaulted": "{who} declared {company} in default[ to {utility}], from {from_day}.",
    },
    "Credit and security": {
        "security.not_forfeited": "{who} decided that the security of {company} is not forfeited.",
        "collateral.posted": "{who} recorded {amount:money} of collateral from {company} ({instrument})"
        "[, expiring on {expires_on}].",
        "collateral.amended": "{who} amended the collateral of {company} ({instrument}) to {amount:money}"
        "[, expiring on {expires_on}].",
        "collateral.returned": "{who} returned {amount:money} of collateral to {company} ({instrument}).",
        "collateral.drawn": "{who} drew {amount:money} on the collateral of {company} ({instrument}).",
        "collateral.expiring": "Both sides were alerted that collateral of {company} ({instrument}) expires "
        "on {expires_on}.",
        "security.returned": "{who} returned {amount:money} of security to {company}.",
    },
    "Existing contracts": {
        "contracts.imported": "{who} imported existing contracts of {procurements}[ from {file}].",
        "contracts.published": "{who} set what the Information Website shows of {procurement}: {shown}.",
    },
    "Open positions": {
        "opening.offered": "{who} offered open tranches of {product}[ at {price:money}][ to {order}].",
        "opening.moved_on": "{tranches:tranches} of {product} moved on to the next step: {to:words}.",
        "opening.rebid": "{who} put {tranches:tranches} of {product} into {auction}.",
        "tranches.carried_in": "{who} added {tranches:tranches} to {product}, left open by {source}.",
        "amendment.tranches_returned": "{tranches:tranches} of {product} went back to {source}, "
        "after a correction.",
        "offer.readmitted": "{company} was added to the companies that are offered {product}.",
        "offer.answered": "{company} responded to the offer of {product}.",
        "offer.awarded": "{company} was awarded {tranches:tranches} of {product}[ at {price:money}].",
    },
    "Forecast and costs": {
        "forecast.changed": "{who} changed the load forecast of {subject} from {first:month} through "
        "{last:month}[, using {source}].",
        "costs.assumed": "{who} saved the cost assumptions of {subject}.",
    },
    "Invoices": {
        "hours.uploaded": "{who} uploaded {file}[ for {month:month}]: {subject}.",
        "hours.accepted": "{who} accepted hourly data: {subject}.",
        "hours.discarded": "{who} discarded hourly data: {subject}.",
        "adjustment.added": "{who} added an adjustment of {amount:money} for {company}, in {month:month}.",
        "adjustment.removed": "{who} removed an adjustment of {amount:money} for {company}.",
        "invoice.issued": "{who} issued invoice {number} for {company}[ with {payer}]: {total:money}.",
        "payee.saved": "{who} saved the payment details of {company}.",
        "capacity.priced": "{who} entered {price:money} as the final capacity price of {utility} for {year}.",
        "capacity.withdrawn": "{who} withdrew the final capacity price of {utility} for {year}.",
        "capacity.obliged": "{who} entered the capacity obligations of {subject} for {month:month}.",
        "invoice.paid": "{who} recorded invoice {number} as paid on {paid_on}.",
        "invoice.partly_paid": "{who} recorded {amount:money} of invoice {number} as paid on {paid_on}.",
        "dispute.raised": "{company} disputed {amount:money} of invoice {number} ({line}).",
        "dispute.withdrawn": "{company} withdrew its dispute of invoice {number} ({line}).",
        "dispute.denied": "{who} denied the dispute of invoice {number} ({line}) by {company}.",
        "dispute.adjusted": "{who} settled the dispute of invoice {number} ({line}) with an adjustment of "
        "{amount:money} for {company}.",
    },
}
