from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "settlement"

    def ready(self) -> None:
        from bidding.rounds import auction_closed
        from qualification.sanctions import sanctions_changed
        from settlement.decision import open_review
        from settlement.voiding import follow_sanctions

        auction_closed.connect(open_review)
        sanctions_changed.connect(follow_sanctions)
