"""The verifier as a commissioner has it: one file on disk, and no network."""

import json
from hashlib import sha256

from playwright.sync_api import expect

from formats.proof.verifier import verifier_page
from tests.commands import tickdown
from tests.proof.forger import STORED, Forgery, files_of, stored


def test_a_bundle_is_verified_from_disk_with_the_network_off(chromium, tmp_path):
    written = tickdown(tmp_path, "verifier", tmp_path)
    file = tmp_path / "tickdown-verifier.html"
    assert sha256(file.read_bytes()).hexdigest() in written.stdout
    assert file.read_bytes() == verifier_page()

    context, requests, faults = chromium.new_context(offline=True), [], []
    page = context.new_page()
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text))
    page.goto(file.as_uri())
    verdict, outcome = page.locator(".verdict h2"), page.locator("#outcome")

    def add(**files):
        chosen = [
            {"name": name, "mimeType": "text/plain", "buffer": content} for name, content in files.items()
        ]
        page.set_input_files("#chosen", chosen)

    page.set_input_files("#chosen", STORED / "bundle-2.zip")
    expect(verdict).to_have_text("Verified, but no fingerprint covers any round")
    expect(outcome).to_contain_text("Juin, été 2027")
    expect(outcome.get_by_role("row", name="Supplier C 7 $78.80")).to_be_visible()

    add(first=stored("fingerprints-2.txt").split(b"-----")[0], holiday=b"\x89PNG")
    expect(verdict).to_have_text("Verified, but no fingerprint covers rounds 2 and 3 or the awards")
    expect(page.locator("#files")).to_contain_text("holidayNot used")

    add(all=stored("fingerprints-2.txt"), receipt=stored("receipt-2.json"))
    page.get_by_label("Commitment").fill(json.loads(stored("receipt-2.json"))["commitment"])
    page.get_by_label("Signing key").fill(f"Signing key: {stored('key-2.txt').decode().upper()}")
    expect(outcome).to_contain_text("The bundle was signed with the key that you gave")
    expect(verdict).to_have_text("Verified")
    expect(outcome).to_contain_text("In the log; a later bid replaced it")
    expect(outcome).not_to_contain_text("What your files do not prove")

    page.get_by_label("Remove bundle-2.zip").click()
    expect(verdict).to_have_text("Signed with your key")
    add(forged=json.dumps(json.loads(stored("receipt-2.json")) | {"round": 2}).encode())
    expect(verdict).to_have_text("Not verified")
    expect(outcome).to_contain_text("The receipt “forged” is not what was signed.")

    # A released bundle, unpacked as some browsers leave it, with markup for a name.
    page.reload()
    hostile, name = Forgery(stored("bundle-1.zip")), "<img src=//127.0.0.1/x onerror=alert(1)>"
    hostile.entries[0]["data"]["name"], hostile.manifest["name"] = name, f"MOCK: {name}"
    (folder := tmp_path / "June").mkdir()
    for part, content in files_of(hostile.bundle()).items():
        (folder / part).write_bytes(content)
    page.set_input_files("#folder", folder)
    add(receipt=stored("receipt-1.json"))
    expect(verdict).to_have_text("Verified, but this is a mock auction")
    expect(outcome).to_contain_text(name)
    expect(outcome).to_contain_text("Who issued 1 unsigned receipt")

    context.close()
    assert (set(requests), faults) == ({file.as_uri()}, [])
