from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "settlement"

    def ready(self) -> None:
        from auctions.limits import commitments_wanted
        from auctions.utilities.renaming import loads_in_use, loads_moved, move_considered
        from bidding.rounds.results import auction_closed
        from qualification.registration.sanctions import sanctions_changed
        from settlement.agreements.voiding import follow_sanctions
        from settlement.commission.decision import open_review
        from settlement.forecast.renamed_loads import describe_forecast_move, move_forecasts
        from settlement.invoicing.hourly.renamed_loads import describe_move, move_hours
        from settlement.loads_in_use import settlement_uses
        from settlement.schedule.entries import describe_entries_move, move_entries
        from settlement.supply.commitments import count_commitments

        auction_closed.connect(open_review)
        commitments_wanted.connect(count_commitments)
        sanctions_changed.connect(follow_sanctions)
        loads_in_use.connect(settlement_uses)
        loads_moved.connect(move_hours)
        loads_moved.connect(move_entries)
        loads_moved.connect(move_forecasts)
        move_considered.connect(describe_move)
        move_considered.connect(describe_entries_move)
        move_considered.connect(describe_forecast_move)
