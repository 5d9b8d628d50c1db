"""What people do in the browser."""

from datetime import timedelta

from playwright.sync_api import expect

from auctions.changes import changing
from bidding.clock import advancing
from bidding.rounds.windows import save_window


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()
    page.wait_for_load_state()


def follow(page, name):
    link = page.get_by_role("link", name=name, exact=True).first
    under_more = page.locator(".top-bar .menu", has=page.get_by_text(name, exact=True))
    if not link.is_visible() and under_more.count():
        under_more.first.locator("summary").click()
    link.click()
    page.wait_for_load_state()


def see(page, text):
    expect(page.locator("main")).to_contain_text(text)


def fill(page, **values):
    for name, value in values.items():
        page.locator(f"[name='{name}']").fill(str(value))


def enter_bid(page, round, bid):
    see(page, "Your sealed offers" if "offers" in bid else f"Your bid for round {round}")
    fill(page, **{f"tranches_{product}": number for product, number in bid.get("tranches", {}).items()})
    if "exit_price" in bid:
        fill(page, exit_price=bid["exit_price"])
    for row, offer in enumerate(bid.get("offers", [])):
        fill(page, **{f"count_{row}": offer["tranches"], f"price_{row}": offer["price"]})


def place_bid(page, round, bid):
    enter_bid(page, round, bid)
    press(page, "Review bid")
    press(page, "Confirm bid")
    expect(page.locator("#confirmation-id")).to_be_visible()


def run_out(run):
    """Bring the deadline near, as no manager could; the real clock does the rest."""
    with changing(run.programme.manager, run.auction) as change:
        round = run.round
        advancing.catch_up(change, round)
        round.closes_at = max(change.now + timedelta(seconds=0.4), round.opens_at + timedelta(seconds=1))
        save_window(change, round, "round.retimed", reason="A test")


def give_reasons(page, reason):
    page.wait_for_load_state("domcontentloaded")
    for box in page.get_by_label("Reason for override").all():
        box.fill(reason)


def publish(console, round, **decisions):
    follow(console, f"Review round {round}")
    if decisions:
        fill(console, **decisions, reason="As printed")
        with console.expect_navigation():
            press(console, "Preview results")
        give_reasons(console, "As printed")
    press(console, "Publish results")


def go_on(page, button, reason="It is meant"):
    """Press the checking page's button, with a reason for each of its warnings."""
    see(page, "Review before you confirm")
    give_reasons(page, reason)
    press(page, button)


def start(console):
    follow(console, "Start the auction")
    press(console, "Continue to review")
    go_on(console, "Start the auction")
