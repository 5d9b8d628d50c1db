import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from bidding import batches
from tenants.models import AuditEntry
from tests.programme import Programme


@pytest.mark.parametrize("faulty", [None, "B"])
def test_waiting_writes_share_a_commit_under_their_own_names_and_fail_alone(committed_db, faulty):
    programme = Programme("north")
    auction, inside, go = programme.auction(start=False).auction, threading.Event(), threading.Event()

    def write(key):
        def work(change):
            inside.set()
            assert go.wait(30)
            change.log("tried")
            if key == faulty:
                raise ValueError(key)
            return change.now

        try:
            return batches.in_a_batch(programme.suppliers.get(key, programme.manager), auction, work)
        finally:
            connection.close()

    with ThreadPoolExecutor(4) as pool:
        first = pool.submit(write, "first")
        assert inside.wait(30)
        later = {key: pool.submit(write, key) for key in "ABC"}
        while len(batches._lines[auction.pk]._waiting) < 3:
            time.sleep(0.01)
        go.set()

    names = sorted(entry.content["actor"] for entry in AuditEntry.unscoped.filter(action="tried"))
    assert names == [f"{key.lower()}@north.example" for key in ("A", "B", "C", "manager") if key != faulty]
    if faulty:
        assert [key for key, answer in later.items() if answer.exception()] == [faulty]
    else:
        assert first.result() < later["A"].result() == later["B"].result() == later["C"].result()
