import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.programme import Programme

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# A new frame for each page is a fifth of the browser's work. The first feature is Playwright's own.
_KEEP_FRAMES = "--enable-features=CDPScreenshotNewSurface,RenderDocument:level/crashed-frame"
expect.set_options(timeout=20_000)


@pytest.fixture(scope="session")
def chromium():
    found = os.environ.get("CHROMIUM") or next(
        filter(
            None,
            map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")),
        )
    )
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=[*_QUIET, _KEEP_FRAMES])


@pytest.fixture
def visit(chromium, site):
    """Opens a page, signed in as an actor. A script error or a blocked resource fails the test."""
    contexts, faults = [], []

    def open_page(actor, path, **options):
        context = chromium.new_context(base_url=site, **options)
        contexts.append(context)
        cookies = Programme.client(actor).cookies
        context.add_cookies(
            [{"name": name, "value": morsel.value, "url": site} for name, morsel in cookies.items()]
        )
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.on(
            "console",
            lambda message: "Content Security Policy" in message.text and faults.append(message.text),
        )
        page.goto(path)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert faults == []
