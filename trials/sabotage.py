"""What a drill can do to a process from inside, each asked for by an environment variable."""

import threading
import time
from concurrent.futures import Future
from typing import Any
from unittest.mock import patch

import time_machine
from django.db import connection, transaction

SKEW = "TRIAL_SKEW_SECONDS"
EARLY_ACKNOWLEDGEMENT = "TRIAL_ACKNOWLEDGE_EARLY"
TIME_AT_THE_LOCK = "TRIAL_TIME_AT_THE_LOCK"


def skew_clock(seconds: float) -> None:
    time_machine.travel(time.time() + seconds).start()


def acknowledge_before_the_commit() -> None:
    from bidding.bids import confirming

    confirm = confirming.confirm_bid

    def hasty(*args: Any, **options: Any) -> Any:
        answer: Future[Any] = Future()

        def write() -> None:
            with transaction.atomic():
                try:
                    answer.set_result(confirm(*args, **options))
                    time.sleep(0.3)
                except Exception as error:
                    answer.set_exception(error)
            connection.close()

        threading.Thread(target=write).start()
        return answer.result()

    confirming.confirm_bid = hasty


def time_requests_at_the_lock() -> None:
    """A bid's time is when it gets the lock, and a close neither waits for one nor doubts itself."""
    from bidding.arrival.processes import Verdict
    from bidding.arrival.stamps import Arrival
    from bidding.clock import advancing

    patch.object(Arrival, "time", lambda self, locked_at: locked_at).start()
    patch.object(advancing, "verdict_on", lambda *args, **options: Verdict()).start()
    patch.object(advancing, "has_lapsed", lambda *args: False).start()
