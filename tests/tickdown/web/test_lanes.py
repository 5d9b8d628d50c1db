"""Slow requests, more of them than there are threads, do not keep a bid waiting."""

import itertools
import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from urllib.parse import urlsplit

import httpx
import pytest
from django.http import StreamingHttpResponse

from bidding.website import bidder_view


@pytest.fixture
def bidder(site, live_programme):
    """A client, and the auction. A bid that had to wait for a thread would time out."""
    run, actor = live_programme.auction(), live_programme.supplier("A")
    cookies = {name: morsel.value for name, morsel in live_programme.client(actor).cookies.items()}
    headers = {"Authorization": f"Bearer {live_programme.token(actor, 'bid')}", "Idempotency-Key": "1"}
    with httpx.Client(base_url=site, cookies=cookies, headers=headers, trust_env=False, timeout=30) as client:
        yield client, run


def cookie_of(programme, key):
    cookies = programme.client(programme.supplier(key)).cookies
    return {"Cookie": "; ".join(f"{name}={morsel.value}" for name, morsel in cookies.items())}


def can_bid(client, run):
    page = client.get(run.url("room"))
    bid = client.post(run.api_url("bids/"), json={"round": 1, "tranches": {"P1": 1}})
    return (page.status_code, bid.status_code) == (200, 201)


def test_a_queue_for_pdfs_leaves_bidding_free(bidder, settings, monkeypatch):
    (client, run), printing, printed = bidder, threading.Semaphore(0), threading.Event()

    def slow_printer(html):
        printing.release()
        printed.wait(120)
        return b"%PDF-"

    monkeypatch.setattr("tenants.pages.downloads.to_pdf", slow_printer)
    with ThreadPoolExecutor(2 * settings.WEB_THREADS) as pool:
        readers = [cookie_of(run.programme, key) for key in "AB"] * settings.WEB_THREADS
        guides = [pool.submit(client.get, run.url("guide"), headers=each, timeout=120) for each in readers]
        try:
            assert all(printing.acquire(timeout=30) for _ in range(settings.WEB_THREADS // 2))
            assert can_bid(client, run)
        finally:
            printed.set()
    assert {guide.result().status_code for guide in guides} == {200}


def test_an_auction_draws_three_pages_at_once_and_bids_pass_them(bidder, monkeypatch):
    (client, run), drawing, drawn = bidder, threading.Semaphore(0), threading.Event()

    def slow_query(auction):
        drawing.release()
        drawn.wait(120)
        return products(auction)

    products = bidder_view._products
    monkeypatch.setattr(bidder_view, "_products", slow_query)
    with ThreadPoolExecutor(6) as pool:
        readers = [cookie_of(run.programme, key) for key in "ABC"] * 2
        pages = [pool.submit(client.get, run.url("room"), headers=each, timeout=120) for each in readers]
        try:
            assert all(drawing.acquire(timeout=30) for _ in range(3))
            assert client.post(run.api_url("bids/"), json={"round": 1, "tranches": {"P1": 1}}).is_success
            assert not drawing.acquire(blocking=False)
        finally:
            drawn.set()
    assert {page.result().status_code for page in pages} == {200}


def test_half_sent_bids_leave_bidding_free(bidder, site, settings):
    (client, run), address = bidder, urlsplit(site)
    headers = "".join(f"{name}: {client.headers[name]}\r\n" for name in ("Authorization", "Idempotency-Key"))
    start = (
        f"POST {run.api_url('bids/')} HTTP/1.1\r\nHost: {address.netloc}\r\n{headers}"
        "Content-Type: application/json\r\nContent-Length: 100\r\n\r\n{"
    )
    with ExitStack() as senders:
        for _ in range(2 * settings.WEB_THREADS):
            sender = senders.enter_context(socket.create_connection((address.hostname, address.port)))
            sender.send(start.encode())
        assert can_bid(client, run)


def test_unread_downloads_and_half_sent_uploads_leave_sign_in_free(bidder, site, settings, monkeypatch):
    (client, run), address, begun = bidder, urlsplit(site), threading.Semaphore(0)

    def endless(*_):
        begun.release()
        return StreamingHttpResponse(itertools.repeat(b"x" * 4096))

    monkeypatch.setattr("bidding.website.document_views.pdf_download", endless)
    cookies = "; ".join(f"{name}={value}" for name, value in client.cookies.items())
    headers = f"HTTP/1.1\r\nHost: {address.netloc}\r\nCookie: {cookies}; csrftoken={'x' * 32}\r\n"
    form = "Content-Type: application/x-www-form-urlencoded\r\nContent-Length: 100\r\n"
    requests = [f"GET {run.url('guide')} {headers}\r\n", f"POST /accounts/login/ {headers}{form}\r\na"]
    with ExitStack() as callers:
        for request in requests * settings.WEB_THREADS:
            caller = callers.enter_context(socket.create_connection((address.hostname, address.port)))
            caller.sendall(request.encode())
        assert all(begun.acquire(timeout=30) for _ in range(settings.WEB_THREADS))
        assert httpx.get(f"{site}/accounts/login/", trust_env=False, timeout=30).status_code == 200


def test_an_oversized_upload_is_refused_unread(site):
    address = urlsplit(site)
    with socket.create_connection((address.hostname, address.port), timeout=30) as sender:
        sender.send(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 200000000\r\n\r\n")
        assert sender.recv(12) == b"HTTP/1.1 413"
