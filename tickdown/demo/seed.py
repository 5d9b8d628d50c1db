from auctions.utilities.keeping import add_utility
from tenants.models import Mail, Notice
from tickdown.demo import cast, history, market, scenarios


def _list_utilities() -> None:
    for number, name in enumerate(market.UTILITIES.values(), start=1):
        add_utility(
            cast.actor("manager"),
            name,
            legal_name=f"The {name.removesuffix(' Company')} Company",
            address=f"{number}00 Make-Believe Avenue\nExampleton, EX 0000{number}",
            payment_day=20,
            payment_terms="By wire.",
        )


def seed() -> None:
    cast.create_cast()
    _list_utilities()
    history.create_history()
    for scenario in reversed(scenarios.SCENARIOS):
        scenarios.set_up(scenario)
    # The visitor should find only what their own acts cause.
    Mail.objects.all().delete()
    Notice.unscoped.update(read=True)
