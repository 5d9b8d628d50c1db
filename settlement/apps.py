from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "settlement"

    def ready(self) -> None:
        from auctions.utilities.renaming import loads_moved, move_considered
        from bidding.rounds import auction_closed
        from qualification.sanctions import sanctions_changed
        from settlement.decision import open_review
        from settlement.invoicing.renamed_loads import describe_move, move_hours
        from settlement.voiding import follow_sanctions

        auction_closed.connect(open_review)
        sanctions_changed.connect(follow_sanctions)
        loads_moved.connect(move_hours)
        move_considered.connect(describe_move)
