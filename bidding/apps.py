from django.apps import AppConfig


class BiddingConfig(AppConfig):
    name = "bidding"

    def ready(self) -> None:
        from auctions.setup.creating import rules_changed
        from bidding.bids.barring import follow_sanctions
        from bidding.start.starting import follow_rules
        from qualification.registration.sanctions import sanctions_changed

        rules_changed.connect(follow_rules)
        sanctions_changed.connect(follow_sanctions)
