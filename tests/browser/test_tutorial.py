"""Follows docs/tutorial.md, taking its commands, names and figures from the page itself.

With TUTORIAL_PICTURES=1, it also retakes the page's pictures.
"""

import os
import re
import shlex
import subprocess
import time
from contextlib import suppress
from datetime import date, timedelta
from io import BytesIO
from pathlib import Path

import pytest
import time_machine
from django.core.management import call_command
from PIL import Image
from playwright.sync_api import expect

from tests.browser.steps import see
from tests.commands import tickdown
from tests.conftest import AUCTION_MORNING
from tests.programme import PASSWORD

pytestmark = pytest.mark.exhaustive

DOCS = Path(__file__).parents[2] / "docs"
_IN_WORDS = {
    "today's date": AUCTION_MORNING.date(),
    "June 1 of next year": date(AUCTION_MORNING.year + 1, 6, 1),
    "May 31 of the year after that": date(AUCTION_MORNING.year + 2, 5, 31),
    **dict.fromkeys(("your password", "a new password", "the same password"), PASSWORD),
}
# The page's phrases, by the name of the Reader's method that acts on each. The first match wins.
_PHRASES = {
    "run": r"```sh (.*?) ```",
    "turn_to": r"In (\S+|the manager's) window",
    "open_address": r"open `http://127.0.0.1:8000(\S+)`",
    "open_invitation": r"the link that was sent to `(\S+)`(?:, with `(\S+)` in place of `(\S+)`)?",
    "reload": r"reload the page",
    "fill": rf"\*\*([^*]+)\*\*(?::| to) (?:`([^`]+)`|({'|'.join(_IN_WORDS)}))",
    "bid": r"`(\d+)` under \*\*([^*]+)\*\*",
    "select": r"[Ss]elect \*\*([^*]+)\*\*",
    "download": r"the \*\*([^*]+ \((?:PDF|ZIP)\))\*\*",
    "open_section": r"Under \*\*([^*]+)\*\*",
    "choose": r"\*\*([^*]+)\*\*",
    "wait_for": r"wait for “([^”]+)”",
    "read": r"“([^”]+)”",
    "picture": r"!\[[^]]*\]\(([^)]+)\)",
}


def steps():
    text = (DOCS / "tutorial.md").read_text("utf-8")
    text = re.sub(r"```sh\n(.*?)\n```", lambda block: block[0].replace("\n", " ;; "), text, flags=re.DOTALL)
    text = " ".join(text.split())
    for found in re.finditer("|".join(f"(?P<{name}>{each})" for name, each in _PHRASES.items()), text):
        yield found.lastgroup, re.fullmatch(_PHRASES[found.lastgroup], found[0]).groups()


class Reader:
    def __init__(self, browser, site, traveller, folder):
        self.browser, self.site, self.traveller, self.folder = browser, site, traveller, folder
        self.windows, self.downloads, self.printed = {}, {}, ""

    def run(self, block):
        for line in filter(str.strip, block.split(";;")):
            match shlex.split(line):
                case ["scripts/setup"] | ["export", _] | [".venv/bin/tickdown", "serve"]:
                    pass  # The tests are installed, and have their own data folder and server.
                case [".venv/bin/tickdown", "init", *arguments]:
                    call_command("init", *arguments)
                case [".venv/bin/tickdown", command, "BUNDLE"]:
                    done = tickdown(self.folder, command, self.downloads["Audit bundle (ZIP)"])
                    assert done.returncode == 0, done.stdout + done.stderr
                    self.printed = done.stdout
                case ["grep", *arguments, "~/tickdown-tutorial/mail"]:
                    self.grep = ["grep", *arguments, self.folder / "mail"]
                case _:
                    pytest.fail(f"The tutorial has a command that this test does not know: {line}")

    def turn_to(self, name):
        if name not in self.windows:
            # As in Chrome, the private windows share their cookies.
            private = [page.context for page in self.windows.values()][1:]
            context = (
                private[0] if private else self.browser.new_context(viewport={"width": 1200, "height": 680})
            )
            context.set_default_timeout(20_000)
            self.windows[name] = context.new_page()
        self.page = self.windows[name]
        self.page.bring_to_front()

    def open_address(self, path):
        self.page.goto(self.site + path)

    def open_invitation(self, address, host, in_place_of):
        for _ in range(150):
            printed = subprocess.run(self.grep, capture_output=True, text=True, check=False).stdout
            if link := re.search(rf"To: {address}\s.*?(http\S+)", printed, re.DOTALL):
                self.page.goto(link[1].replace(in_place_of, host) if host else link[1])
                return
            time.sleep(0.2)
        pytest.fail(f"No invitation to {address} was saved.")

    def reload(self):
        self.page.reload()

    def _labeled(self, label):
        name = re.compile(rf"^\s*{re.escape(label)}:?\s*(optional)?\s*$")
        boxes = self.page.get_by_label(name).locator("visible=true")
        expect(boxes.first).to_be_visible()
        return boxes.all()

    def fill(self, label, value, in_words):
        for box in self._labeled(label):
            if box.evaluate("box => box.tagName") == "SELECT":
                box.select_option(label=value)
            else:
                box.fill(value or str(_IN_WORDS[in_words]))

    def bid(self, tranches, column):
        self.read(column)
        self.page.locator("input[name^='tranches_']").fill(tranches)

    def select(self, label):
        for box in self._labeled(label):
            box.check()

    def download(self, name):
        with self.page.expect_download() as download:
            self.page.get_by_role("link", name=name, exact=True).click()
        self.downloads[name] = self.folder / download.value.suggested_filename
        download.value.save_as(self.downloads[name])

    def open_section(self, name):
        self.page.locator("main a[href^='#']", has_text=name).click()

    def choose(self, path):
        *menus, name = path.split(" → ")
        within = self.page
        for menu in menus:
            within = self.page.locator(".top-bar .menu", has=self.page.locator("summary", has_text=menu))
            within.locator("summary").click()
        button, link = (within.get_by_role(role, name=name, exact=True) for role in ("button", "link"))
        button.or_(link).last.click()
        self.page.wait_for_load_state()

    def wait_for(self, text):
        """The clock jumps in steps that are too short to skip a round."""
        for _ in range(60):
            self.traveller.shift(timedelta(seconds=15))
            with suppress(AssertionError):
                return expect(self.page.locator("main")).to_contain_text(text, timeout=500)
        return self.read(text)

    def read(self, text):
        see(self.page, text)

    def picture(self, path):
        if os.environ.get("TUTORIAL_PICTURES"):
            picture = Image.open(BytesIO(self.page.screenshot())).convert("RGB")
            picture.quantize(128, Image.Quantize.FASTOCTREE).save(DOCS / path, optimize=True)


def test_the_tutorial_leads_from_init_to_a_verified_result(chromium, site, settings, tmp_path, monkeypatch):
    monkeypatch.setenv("TICKDOWN_PASSWORD", PASSWORD)
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path / "mail"
    # To the heartbeat, a jump looks like an outage.
    settings.OUTAGE_SECONDS = 10**9
    with time_machine.travel(AUCTION_MORNING) as traveller:
        reader = Reader(chromium, site, traveller, tmp_path)
        try:
            for name, arguments in steps():
                print(name, *filter(None, arguments))
                getattr(reader, name)(*arguments)
        finally:
            for page in reader.windows.values():
                page.context.close()
    assert reader.downloads["Report (PDF)"].read_bytes().startswith(b"%PDF")
    for tranches, winner in ((6, "Alder Energy"), (4, "Birch Power")):
        assert f"{tranches} tranches at $77.60/MWh to {winner}" in reader.printed
