from django.apps import AppConfig


class CreditConfig(AppConfig):
    name = "credit"

    def ready(self) -> None:
        from auctions.utilities.renaming import loads_in_use, move_considered
        from credit.calls.surplus import reduction_warnings
        from credit.terms.utilities import describe_location_move, margin_uses
        from settlement.collateral.warnings import collateral_reduced

        collateral_reduced.connect(reduction_warnings)
        loads_in_use.connect(margin_uses)
        move_considered.connect(describe_location_move)
