from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest

from tenants import access
from tenants.accounts import tokens
from tests.bidding.arrival.stage import Stage


@pytest.fixture
def stage(site, live_programme, monkeypatch):
    # The site is plain HTTP, and loading the certificate authorities is slow.
    with (
        ThreadPoolExecutor(64) as pool,
        httpx.Client(base_url=site, trust_env=False, verify=False, timeout=60) as client,
    ):
        stage = Stage(site, live_programme, pool, client)
        for module in (tokens, access):
            monkeypatch.setattr(module, "actor_in", stage.gated(module.actor_in))
        yield stage
        stage.go.set()
