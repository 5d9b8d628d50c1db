"""Every case that can be made from the stored samples, honest or forged."""

import base64
import json
import quopri
import re
import textwrap
from dataclasses import asdict, replace
from functools import cache

from formats.proof.signatures import Signature, fingerprint_message, public_half, receipt_message
from tests.proof import Case
from tests.proof.forger import OWN_KEY, Forgery, files_of, stored, zipped
from tests.proof.rewrites import REWRITES

RELEASED_FINGERPRINT = "8c1d2f990c0a770865899f405c4beeec4c2f094a275a16c0f580f33edee14bef"


@cache
def cases():
    return (*_rewrites(), *_released(), *_signed(), *_saved_mails(), *_restored())


def _rewrites():
    for version in (1, 2):
        bundle = stored(f"bundle-{version}.zip")
        yield Case(f"{version}: rebuilt with no change", Forgery(bundle).bundle())
        in_a_folder = {f"June/{name}": content for name, content in files_of(bundle).items()}
        litter = {"June/": b"", "June/.DS_Store": b"x", "__MACOSX/June/._log.txt": b"x"}
        yield Case(f"{version}: zipped again", zipped(in_a_folder | litter))
        oddly_named = Forgery(bundle)
        oddly_named.entries[0]["data"]["rulebook"] = "Mock rules"
        yield Case(
            f"{version}: a rulebook named like a mock's", oddly_named.bundle(), findings={"kind": "real"}
        )
        noted = Forgery(bundle)
        noted.insert(noted.first("round.published"), "correction.of_a_later_release", reason="A mistake")
        yield Case(f"{version}: with a note", noted.bundle())
        for rewrite, code, versions in REWRITES:
            if version in versions:
                forgery = Forgery(bundle)
                name = f"{version}: {rewrite.__name__.replace('_', ' ')}"
                yield Case(name, rewrite(forgery) or forgery.bundle(), code=code)


def _restored():
    bundle, mail = stored("bundle-3.zip"), stored("fingerprints-3.txt")
    restores = [{"backup_at": "2027-06-14T14:20:00.000000Z", "at": "2027-06-14T14:25:00.000000Z"}]
    yield Case("3: restored", bundle, mails=(mail,), findings={"restores": restores, "end_covered": True})
    for name, backup_at, code in (
        ("from the future", "2028-01-01T00:00:00.000000Z", "time"),
        ("of no time", "yesterday", "bundle"),
    ):
        forgery = Forgery(bundle)
        forgery.first("system.restored")["data"]["backup_at"] = backup_at
        yield Case(f"3: a backup {name}", forgery.bundle(), code=code)
    hidden = Forgery(bundle)
    hidden.entries.remove(hidden.first("system.restored"))
    yield Case("3: the restore left out", hidden.bundle(), mails=(mail,), code="fingerprint")


def _without_the_replaced_bid(bundle):
    forgery = Forgery(bundle)
    forgery.entries.remove(forgery.first("bid.confirmed", bidder="A"))
    return forgery.bundle()


def _changed(receipt, **changes):
    return json.dumps(json.loads(receipt) | changes).encode()


def _released():
    bundle, receipt = stored("bundle-1.zip"), stored("receipt-1.json")
    evidence = {"fingerprints": (RELEASED_FINGERPRINT,), "receipts": (receipt,)}
    yield Case("1: as released", bundle, **evidence, findings={"signed": "no", "kind": "real", "rounds": 2})
    yield Case("1: asked for a key", bundle, keys=(public_half(OWN_KEY),), code="key")
    mail = f"Fingerprint after round 1: {RELEASED_FINGERPRINT}\n\nA notice is waiting".encode()
    yield Case("1: with its mail", bundle, mails=(mail,), findings={"rounds_covered": 1})
    yield Case(
        "1: a mail of another round", bundle, mails=(mail.replace(b"d 1", b"d 2"),), code="fingerprint"
    )
    yield Case("1: a receipt changed", bundle, receipts=(_changed(receipt, round=2),), code="receipt")
    rewritten = _without_the_replaced_bid(bundle)
    yield Case("1: rewritten, with nothing to show it", rewritten, findings={"rounds_covered": 0})
    yield Case("1: rewritten, against a fingerprint", rewritten, **evidence, code="fingerprint")
    yield Case("1: rewritten, against a receipt", rewritten, receipts=(receipt,), code="receipt")
    mock = Forgery(bundle)
    mock.entries[0]["data"]["rulebook"], mock.manifest["name"] = "Mock rules", "MOCK: June auction"
    yield Case("1: a mock", mock.bundle(), findings={"kind": "mock"})


def _mails():
    """The regulator's, of rounds 1 to 3, and then a bidder's."""
    return [mail.encode() for mail in stored("fingerprints-2.txt").decode().split("\n-----\n")]


def _signed():
    bundle, receipt, mails = stored("bundle-2.zip"), stored("receipt-2.json"), _mails()
    key, fields = stored("key-2.txt").decode().strip(), json.loads(receipt)
    honest = Case("", bundle, keys=(key,))

    def case(name, **changes):
        return replace(honest, name=f"2: {name}", **changes)

    everything = {"mails": tuple(mails), "receipts": (receipt,), "commitments": (fields["commitment"],)}
    yield case("with everything", **everything, findings={"signed": "confirmed", "end_covered": True})
    yield case("with no key", **everything, keys=(), findings={"signed": "unconfirmed", "key": key})
    yield case(
        "among several keys", keys=(public_half(OWN_KEY), key.upper()), findings={"signed": "confirmed"}
    )
    yield case("round 1 alone", mails=(mails[0],), findings={"rounds_covered": 1, "end_covered": False})
    yield case("a bidder's mail", mails=(mails[-1],), findings={"rounds_covered": 3, "end_covered": True})
    yield case("the commitment as a fingerprint", fingerprints=(fields["commitment"],))
    yield case("another commitment", commitments=("ab" * 32,), code="commitment")
    yield case("a fingerprint cut short", fingerprints=("ab" * 31,), code="fingerprint")
    yield case("a key cut short", keys=(key[:-1],), code="key")

    rewritten = _without_the_replaced_bid(bundle)
    yield case(
        "rewritten, with nothing to show it", bundle=rewritten, keys=(), findings={"signed": "unconfirmed"}
    )
    yield case("rewritten by someone without the key", bundle=rewritten, code="key")
    yield case("rewritten, against a mail", bundle=rewritten, keys=(), mails=(mails[0],), code="fingerprint")
    yield case("rewritten, against a receipt", bundle=rewritten, keys=(), receipts=(receipt,), code="receipt")
    stripped = {name: part for name, part in files_of(bundle).items() if name != "signature.json"}
    yield case("its signature taken out", bundle=zipped(stripped), code="key")

    resaved = fields | {"confirmed_at": fields["confirmed_at"].replace("Z", "+00:00"), "note": "Ours"}
    resaved = json.dumps(resaved | {"round": 1.0}, sort_keys=True, ensure_ascii=False).encode("utf-16")
    yield case("a receipt saved by another program", receipts=(resaved,))
    invented = fields | {"confirmation": "2222-2222-2222-2222"}
    yield case("a receipt changed", receipts=(_changed(receipt, bid={"tranches": {}}),), code="signature")
    yield case("a receipt invented", receipts=(json.dumps(invented).encode(),), code="signature")
    invented["signature"] = asdict(Signature.of(receipt_message(invented), OWN_KEY))
    yield case("a receipt signed by its bidder", receipts=(json.dumps(invented).encode(),), code="key")
    del invented["signature"]
    yield case("a receipt invented unsigned", receipts=(json.dumps(invented).encode(),), code="receipt")

    relabelled = mails[0].replace(b"after round 1", b"after round 2")
    yield case("a mail changed", mails=(relabelled,), code="signature")
    signature = Signature.of(fingerprint_message(fields["auction"], "the close", "ab" * 32), OWN_KEY)
    made_up = f"Fingerprint after the close: {'ab' * 32}\nAuction: {fields['auction']}\n"
    made_up += f"Key: {signature.key}\nSignature: {signature.value}"
    yield case("a mail invented", mails=(made_up.encode(),), code="key")
    others = re.sub(rb"Auction: \w{8}", b"Auction: 00000000", mails[0])
    yield case("another auction's mail", mails=(others,), code="fingerprint")
    yield case("a mailbox with another auction's", mails=(others + mails[1],), findings={"rounds_covered": 2})
    yield case("a mail with no fingerprint", mails=(b"Hello",), code="fingerprint")


def _saved_mails():
    bundle, text = stored("bundle-2.zip"), _mails()[-1].decode()
    for name, mail in _as_saved(text).items():
        yield Case(f"2: a mail, {name}", bundle, mails=(mail,), findings={"end_covered": True})
    # These show that the signature is read too.
    for name, mail in _as_saved(text.replace("after the close", "after round 3")).items():
        yield Case(f"2: a changed mail, {name}", bundle, mails=(mail,), code="signature")


def _as_saved(text):
    wrapped = "\r\n".join(f"> {part}" for line in text.splitlines() for part in textwrap.wrap(line, 60))
    head = b"From: Site <site@example.com>\r\nContent-Transfer-Encoding: %s\r\n\r\n"
    page = text.replace(" ", "&nbsp;").replace("\n", "<br>")
    return {
        "forwarded and wrapped": wrapped.encode(),
        "quoted-printable": head % b"quoted-printable" + quopri.encodestring(text.encode()),
        "in base64": head % b"base64" + base64.encodebytes(text.encode()).replace(b"\n", b"\r\n"),
        "as a web page": f"<p class='x'>{page}</p>".encode(),
        "in UTF-16": text.encode("utf-16"),
    }
