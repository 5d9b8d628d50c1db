"""The JavaScript verifier and the Python one must agree. The browser is only where the first one runs."""

import json
import re
from base64 import b64encode
from collections import Counter
from pathlib import Path

import pytest

from bidding.engine.terms import Mechanism
from formats.assets import STATIC
from formats.proof.verifier import linked
from settlement.proof.bundle import Unproven
from settlement.proof.export import bundle_of, entries_to_the_end
from settlement.proof.verify import Kept, examine
from tests.mechanisms import played
from tests.programme import CASE_NAMES, case
from tests.proof import Case, forgeries, generated, honest
from tests.proof.forger import stored
from tests.proof.wandering import wander
from tests.rfp import offers, small_rfp

ADAPTERS = """
const { decode, parse } = modules["verifier/reading/json.js"];
const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
const saved = (files) => files.map((text) => ({ name: "saved", bytes: bytes(text) }));

async function replayed(text) {
  try {
    const record = modules["verifier/engine/record.js"].readRecord(parse(text));
    return (await modules["verifier/engine/replay.js"].replay(record)).result;
  } catch (error) {
    if (!error.code) throw error;
    return { status: "refused", error: { code: error.code, round: error.round, bidder: error.bidder } };
  }
}

async function verified({ bundle, mails, receipts, ...typed }) {
  try {
    const given = { ...typed, mails: saved(mails), receipts: saved(receipts) };
    const outcome = await modules["verifier/verify.js"].verify(bytes(bundle), given);
    modules["verifier/page/report.js"].bundleReport(outcome);
    const { has_clock: _, ...documented } = outcome.findings;
    return documented;
  } catch (error) {
    if (!error.code) throw error;
    return { code: error.code };
  }
}

async function answers([job, text]) {
  const results = await Promise.all(JSON.parse(text).map({ replayed, verified }[job]));
  return JSON.stringify(results, (_, value) => (value instanceof Map ? Object.fromEntries(value) : value));
}
"""
FINDINGS = (
    *(
        "auction",
        "name",
        "kind",
        "rulebook",
        "phrase",
        "commitment",
        "status",
        "rounds",
        "awards",
        "unfilled",
    ),
    *("key", "signed", "rounds_covered", "end_covered", "restores"),
)


@pytest.fixture(scope="module")
def javascript(chromium, tmp_path_factory):
    file = tmp_path_factory.mktemp("second-opinion") / "page.html"
    script = linked("verifier/verify.js", "verifier/page/report.js") + ADAPTERS
    file.write_text(
        f'<meta charset="utf-8"><template id="never-proved"></template><script>{script}</script>', "utf-8"
    )
    page = chromium.new_page()
    page.goto(file.as_uri())
    yield lambda job, inputs: json.loads(page.evaluate("(job) => answers(job)", [job, json.dumps(inputs)]))
    page.close()


def same_results(javascript, records):
    results = [generated.result_of(record) for record in records]
    second = javascript("replayed", [json.dumps(record) for record in records])
    for record, ours, theirs in zip(records, results, second, strict=True):
        assert theirs == ours, json.dumps(record)
    return results


def is_mistyped(in_javascript, in_python):
    return "bundle" in (in_javascript, in_python) and None not in (in_javascript, in_python)


def same_verdicts(javascript, cases, *, may_be_mistyped=False):
    """A mistyped field may fail under two codes, but never passes one verifier and fails the other."""

    def sent(case):
        typed = {name: getattr(case, name) for name in ("keys", "commitments", "fingerprints")}
        files = {name: [b64encode(f).decode() for f in getattr(case, name)] for name in ("mails", "receipts")}
        return {"bundle": b64encode(case.bundle).decode(), **typed, **files}

    def in_python(case):
        try:
            kept = Kept(case.keys, case.commitments, case.fingerprints, case.mails, case.receipts)
            summary = examine(case.bundle, kept).summary()
        except Unproven as fault:
            return {"code": fault.check}
        return {name: summary[name] for name in FINDINGS}

    verdicts = javascript("verified", [sent(case) for case in cases])
    differing = [
        f"{case.name}: {verdict.get('code')} in JavaScript, {first.get('code')} in Python"
        for case, verdict in zip(cases, verdicts, strict=True)
        if verdict != (first := in_python(case))
        and not (may_be_mistyped and is_mistyped(verdict.get("code"), first.get("code")))
    ]
    assert not differing, "\n".join(differing)
    return [verdict.get("code") for verdict in verdicts]


def test_both_engines_give_the_shared_cases_their_results(javascript):
    names = CASE_NAMES
    assert len(names) > 47
    assert same_results(javascript, [case(name) for name in names]) == [case(n, "expected") for n in names]


def test_both_engines_agree_on_generated_auctions_and_on_spoilt_ones(javascript, exhaustive):
    records = [generated.auction(number) for number in range(500 if exhaustive else 40)]
    results = same_results(javascript, records)
    assert Counter(result["status"] for result in results)["closed"] > 0.9 * len(records)
    for mechanism in ("rollback", "sealed-bid", "exit-price"):
        played = [record for record in records if record["mechanism"] == mechanism]
        rounds = [round for record in played for round in record["rounds"]]
        assert {"new_targets", "next_prices"} <= {key for round in rounds for key in round}
        # Chance decided something: a tie, or a rollback.
        assert any(generated.result_of(r | {"seed": "0" * 64}) != generated.result_of(r) for r in played)

    spoilt = [generated.spoilt_record(records[n % len(records)], n) for n in range(4 * len(records))]
    assert len({r["error"]["code"] for r in same_results(javascript, spoilt) if "error" in r}) >= 6


def test_both_engines_agree_on_generated_rfps_and_on_spoilt_ones(javascript, exhaustive):
    records = [generated.rfp(number) for number in range(500 if exhaustive else 30)]
    results = same_results(javascript, records)
    assert Counter(result["status"] for result in results)["closed"] > 0.8 * len(records)
    assert any(generated.result_of(r | {"seed": "0" * 64}) != generated.result_of(r) for r in records)

    spoilt = [generated.spoilt_record(records[n % len(records)], n) for n in range(4 * len(records))]
    assert len({r["error"]["code"] for r in same_results(javascript, spoilt) if "error" in r}) >= 4


def test_both_verifiers_check_the_fingerprint_from_an_rfps_start(javascript, programme):
    run = small_rfp(programme)
    sent = programme.regulator.person.notices.get(subject__contains="fingerprint at the start").mail_line
    run.play(A=offers(P2="70"))
    bundle, unsigned = bundle_of(run.auction), sent.split("Key:")[0]
    other = re.sub("[0-9a-f]{64}", entries_to_the_end(run.auction)[0].hash, unsigned)
    cases = [Case(mail, bundle, mails=(mail.encode(),)) for mail in (sent, other)]
    assert same_verdicts(javascript, cases) == [None, "fingerprint"]


def test_both_verifiers_agree_on_every_forgery_and_released_sample(javascript):
    cases = forgeries.cases()
    assert same_verdicts(javascript, cases) == [case.code for case in cases]


def test_both_verifiers_agree_on_logs_spoilt_by_chance(javascript, exhaustive):
    bundles = [stored("bundle-1.zip"), stored("bundle-2.zip")]
    cases = [Case(*generated.spoilt_bundle(bundles[n % 2], n)) for n in range(1000 if exhaustive else 40)]
    assert {None, "sequence", "window"} <= set(same_verdicts(javascript, cases, may_be_mistyped=True))


@pytest.mark.exhaustive
@pytest.mark.parametrize("name", ["bundle-1.zip", "bundle-2.zip"])
def test_both_verifiers_agree_on_every_field_mistyped(javascript, name):
    cases = [Case(*each) for each in generated.mistyped_bundles(stored(name))]
    assert {None, "bundle"} <= set(same_verdicts(javascript, cases, may_be_mistyped=True))


@pytest.mark.parametrize(
    "scenario",
    [
        pytest.param(each, marks=[] if each is honest.sealed_bid else [pytest.mark.exhaustive])
        for each in honest.SCENARIOS
    ],
)
def test_both_verifiers_accept_what_the_site_produces(javascript, programme, scenario):
    assert same_verdicts(javascript, [honest.case_of(scenario.__name__, scenario(programme))]) == [None]


@pytest.mark.exhaustive
@pytest.mark.parametrize("mechanism", [key.value for key in Mechanism])
def test_both_verifiers_accept_every_registered_mechanism(javascript, programme, mechanism):
    case = honest.case_of(mechanism, played(programme, mechanism).auction)
    assert same_verdicts(javascript, [case]) == [None]


@pytest.mark.exhaustive
@pytest.mark.parametrize("seed", range(10))
def test_both_verifiers_accept_buttons_pressed_at_random(javascript, programme, seed):
    assert same_verdicts(javascript, [honest.case_of(f"seed {seed}", wander(programme, seed))]) == [None]


def test_the_javascript_knows_the_documented_kinds_of_entry():
    source = (STATIC / "js/verifier/checks/log.js").read_text("utf-8")
    docs = (Path(__file__).parents[2] / "docs/reference/verification.md").read_text("utf-8")
    for constant, row in {"SET_UP": "Set-up", "BIDDING": "Bidding", "NOTES": "Note"}.items():
        known = re.search(rf"const {constant} = words\(`(.*?)`", source, re.DOTALL)[1].split()
        documented = re.findall(r"`(.+?)`", re.search(rf"^\| {row} \|.*", docs, re.MULTILINE)[0])
        assert sorted(known) == sorted(documented), f"Mend {constant} in static/js/verifier/checks/log.js"
