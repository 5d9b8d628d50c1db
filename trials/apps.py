import os

from django.apps import AppConfig


class TrialsConfig(AppConfig):
    name = "trials"

    def ready(self) -> None:
        from trials import sabotage

        if seconds := os.environ.get(sabotage.SKEW):
            sabotage.skew_clock(float(seconds))
        if os.environ.get(sabotage.EARLY_ACKNOWLEDGEMENT):
            sabotage.acknowledge_before_the_commit()
        if os.environ.get(sabotage.TIME_AT_THE_LOCK):
            sabotage.time_requests_at_the_lock()
