"""How this app's log entries read. `tenants.log.sentences` explains the patterns."""

SENTENCES = {
    "Schedule and results": {
        "auction.started": "{who} started the auction.",
        "round.scheduled": "Round {round} was scheduled to open on {opens_at}.",
        "round.opened": "Round {round} opened and was scheduled to end on {closes_at}.",
        "round.ended": "Round {round} ended.",
        "round.published": "The results of round {round} were published[, with a default bid for "
        "{default_bids}].",
        "discretion.ended": "After round {round}, the tranche target of {products} can no longer be reduced.",
        "auction.closed": "The auction closed.",
    },
    "Extensions": {
        "extension.asked": "A bidder asked to extend round {round}.",
        "extension.deemed": "A bidder with no bid in round {round} was deemed to request an extension.",
        "round.extended": "Round {round} was extended to {closes_at}.",
    },
    "Interventions": {
        "plan.changed": "{who} changed the schedule and review settings.",
        "auction.paused": "{who} paused the auction at round {round}[, for about "
        "{expected_minutes:minutes}].",
        "auction.resumed": "{who} resumed the auction. Round {round} was set to end on {closes_at}.",
        "round.retimed": "{who} rescheduled round {round} to run from {opens_at} to {closes_at}.",
        "round.held": "Round {round} was put on hold for the manager. Cause: {cause:words}.[ {detail}]",
        "round.reopened": "{who} reopened round {round}, until {closes_at}.",
        "round.let_close": "{who} let round {round} close.",
        "round.decided": "After round {round}, {who} decided[ on new tranche targets ({new_targets})]"
        "[ on next prices ({next_prices})].",
        "round.reviewed": "{who} finished reviewing round {round}[, with new tranche targets "
        "({new_targets})][, with next prices ({next_prices})].",
        "round.previewed": "{who} previewed round {round}[, and saw the auction close{closes:if}].",
        "plan.shortened": "Later rounds were shortened, and bidders were given at least a minute's notice.",
        "bidder.barred": "A sanction barred {bidder} from further bids, in round {round}.",
        "bidder.readmitted": "{bidder} was allowed to bid again, in round {round}.",
        "auction.cancelled": "{who} canceled the auction[, after previewing a closing result in round "
        "{closing_previews}].",
    },
    "Bids": {
        "bid.confirmed": "{bidder} confirmed a bid for round {round} with confirmation ID {confirmation}"
        "[, through {operator} at the help desk].",
        "bid.late": "A bid from {bidder} for round {round} arrived after the deadline and was refused.",
        "bid.missed": "A bid from {bidder} for round {round} arrived in time, on {arrived_at}, but the round "
        "was closed before it could be recorded.",
        "standing_bid.left": "{bidder} placed a standing bid with confirmation ID {confirmation}.",
        "standing_bid.withdrawn": "{bidder} withdrew its standing bid.",
    },
    "Messages and help desk": {
        "message.sent": "{who} wrote to all bidders: “{text}”",
        "thread.written": "{who} wrote a message in the help desk conversation with {bidder}.",
        "caller.checked": "{who} verified the passphrase of {caller}, calling for {bidder}.",
        "caller.refused": "{who} was given an incorrect passphrase for {caller} of {bidder}.",
    },
}
