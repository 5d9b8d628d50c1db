from django.apps import AppConfig
from django.db.models import Model


class BiddingConfig(AppConfig):
    name = "bidding"

    def ready(self) -> None:
        from auctions.setup.creating import rules_changed
        from bidding.bids.barring import follow_sanctions
        from bidding.start.starting import follow_rules
        from qualification.registration.sanctions import sanctions_changed

        rules_changed.connect(follow_rules)
        sanctions_changed.connect(follow_sanctions)

    def get_model(self, model_name: str, require_ready: bool = True) -> type[Model]:
        # Releases 0.1 and 0.2 called this model Standing.
        name = "BidderRound" if model_name.lower() == "standing" else model_name
        return super().get_model(name, require_ready)
