from django.db import transaction

from tenants.models import Mail, Notice
from tickdown.demo import cast, history, scenarios


@transaction.atomic
def seed() -> None:
    cast.create_cast()
    history.create_history()
    for scenario in reversed(scenarios.SCENARIOS):
        scenarios.set_up(scenario)
    # The visitor should find only what their own acts cause.
    Mail.objects.all().delete()
    Notice.unscoped.update(read=True)
