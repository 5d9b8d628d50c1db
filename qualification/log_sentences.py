"""How this app's log entries read. `tenants.log.sentences` explains the patterns."""

SENTENCES = {
    "Qualification": {
        "account.requested": "{company} requested an account.",
        "account.approved": "{who} approved an account for {company}.",
        "account.refused": "{who} denied the account request from {company}.",
        "application.started": "{company} started Part {part}[, to confirm its earlier "
        "answers{confirming:if}].",
        "application.saved": "{company} saved a draft of Part {part}.",
        "application.submitted": "{company} submitted Part {part} (submission {number}).",
        "application.reopened": "{company} reopened Part {part} to change it.",
        "application.changes_discarded": "{company} discarded its changes to Part {part}.",
        "application.carried": "The Part 1 that {company} filed for another auction on the same day was "
        "applied to this one.",
        "application.corrected_elsewhere": "{who} corrected the Part 1 decision on {company} in "
        "{auction}. The correction also applies to "
        "this auction.",
        "application.declined": "{company} declined to participate.",
        "application.decided": "{who} {accepted:verdict} Part {part} of {company}.",
        "application.found_complete": "{who} told {company} that its Part {part} is complete.",
        "application.notice_withdrawn": "{who} withdrew the deficiency notice on Part {part} of {company}.",
        "application.agreement_ruled": "{who} {approved:verdict} the bidding agreement of {company}.",
        "application.contacts_changed": "{company} changed its named contacts.",
        "application.wiring_requested": "{company} requested wiring instructions.",
        "application.wiring_sent": "{who} sent {company} wiring instructions.",
        "application.lists_destroyed": "{company} confirmed that it has destroyed the confidential lists.",
        "caller.authorised": "{who} set a passphrase with which {caller} can call for {company}.",
        "caller.withdrawn": "{who} withdrew the passphrase with which {caller} could call for {company}.",
        "decisions.sent": "{who} sent the Part {part} decisions.",
        "application.list_revised": "{who} sent the new list of bidders for Part {part}, after a correction.",
        "deficiency.sent": "{who} sent {company} a deficiency notice on Part {part}.",
        "association.raised": "A possible association of {members} was raised.",
        "comment.made": "{who} commented on {auction}[, about an association{on_association:if}].",
        "association.ruled": "{who} ruled on the association of {members}[, and excluded {excluded}].",
        "association.withdrawn": "{who} withdrew the ruling on {members}.",
        "information.requested": "{who} requested information from {company}, due on {due_at}.",
        "information.given": "{company} answered a request for information.",
        "status.reported": "{company} reported a change in its status.",
        "extraordinary.event": "{who} declared an extraordinary event.[ New indicative offers are due on "
        "{offers_due}.]",
        "sanction.imposed": "{who} imposed a sanction on {company}: {kind:words}[, until {until}].",
        "sanction.lifted": "{who} lifted a sanction on {company}: {kind:words}.",
    },
    "Credit and security": {
        "credit.assessed": "{who} assessed the credit of {company}.",
        "instrument_change.proposed": "{company} proposed a change to a credit instrument: {kind:words}.",
        "instrument_change.decided": "{who} {accepted:verdict} a proposed change to a credit instrument: "
        "{kind:words}.",
        "security.received": "{who} recorded security[ of {amount:money}] from {company}.",
        "security.removed": "{who} removed the record of {amount:money} of security from {company}.",
        "security.restored": "{amount:money} that was drawn from the security of {company} was restored "
        "to it.",
        "security.drawn": "{who} drew {amount:money} on the security of {company}.",
    },
}
