from django.apps import AppConfig


class CreditConfig(AppConfig):
    name = "credit"

    def ready(self) -> None:
        from credit.calls.surplus import reduction_warnings
        from settlement.collateral.warnings import collateral_reduced

        collateral_reduced.connect(reduction_warnings)
