from django.apps import AppConfig


class BiddingConfig(AppConfig):
    name = "bidding"

    def ready(self) -> None:
        from auctions.setup import rules_changed
        from bidding.barring import follow_sanctions
        from bidding.starting import follow_rules
        from qualification.sanctions import sanctions_changed

        rules_changed.connect(follow_rules)
        sanctions_changed.connect(follow_sanctions)
