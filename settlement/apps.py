from django.apps import AppConfig


class SettlementConfig(AppConfig):
    name = "settlement"

    def ready(self) -> None:
        from bidding.rounds import auction_closed
        from settlement.decision import open_review

        auction_closed.connect(open_review)
