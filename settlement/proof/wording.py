"""Findings in plain words: which auction, who won, what was proved and what was not."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal

from formats.values.text import count, listed, money
from settlement.proof.bundle import Unproven
from settlement.proof.entries import restores_in_words, time_of
from settlement.proof.evidence import Keys, Signed, read_mail, read_receipt, signing_of
from settlement.proof.verify import Findings, Kept


def findings_in_words(findings: Findings) -> list[str]:
    is_confirmed = findings.signed is Signed.CONFIRMED
    signed = [f"The bundle is signed with the key that you gave, {findings.signer}."] if is_confirmed else []
    return [
        _verdict(findings),
        "",
        *_identity(findings),
        "",
        *_awards(findings),
        "",
        "Proved",
        *(f"- {line}" for line in (*signed, *findings.shown)),
        "",
        "Not proved",
        *(f"- {line}" for line in _not_proved(findings)),
    ]


def _verdict(findings: Findings) -> str:
    kind = findings.identity.kind
    verdict = "VERIFIED" if kind == "real" else f"VERIFIED as a {kind.upper()} auction that binds nobody"
    return (
        verdict if findings.end_covered else f"{verdict}, but no fingerprint covers {_uncovered(findings)}."
    )


def _uncovered(findings: Findings) -> str:
    first, last = findings.rounds_covered + 1, len(findings.rounds)
    end = "the awards" if findings.is_closed else "the cancellation"
    if first > last:
        return end
    return f"round {last} or {end}" if first == last else f"rounds {first} to {last} or {end}"


def _identity(findings: Findings) -> Iterator[str]:
    identity = findings.identity
    inferred = "" if identity.kind_is_logged else " (going by its name and rulebook: this log does not say)"
    changes = f", with {count(identity.rule_changes, 'logged change')}" if identity.rule_changes else ""
    started, ended = (f"{time_of(at):%Y-%m-%d %H:%M}" for at in (identity.started_at, identity.ended_at))
    for label, value in {
        "Auction": identity.name,
        "Id": identity.auction,
        "Kind": identity.kind + inferred,
        "Rulebook": identity.rulebook + changes,
        "Phrase": identity.phrase,
        "Held": f"{started} to {ended} UTC",
        "Bidders": len(identity.names),
    }.items():
        yield f"{label:<10}{value}"


def _awards(findings: Findings) -> Iterator[str]:
    rounds = count(findings.rounds_published, "round")
    if not findings.is_closed:
        yield f"CANCELLED after {rounds}. Nothing was awarded."
        return
    awards, names = findings.result["awards"], findings.identity.names
    yield f"Closed after {rounds}. " + (
        "Awards, before any later decision:" if awards else "Nothing was awarded."
    )
    width = max(map(len, findings.result["unfilled"]))
    for award in awards:
        tranches, price = count(award["tranches"], "tranche"), money(Decimal(award["price"]))
        yield f"  {award['product']:<{width}}  {tranches} at {price}/MWh to {names[award['bidder']]}"
    for product, tranches in findings.result["unfilled"].items():
        if tranches:
            yield f"  {product:<{width}}  {count(tranches, 'tranche')} unfilled"


def _not_proved(findings: Findings) -> Iterator[str]:
    if findings.restores:
        yield (
            f"What happened in the period that a restore lost. {restores_in_words(findings.restores)} This "
            "log replaces any bids, results and fingerprints from between those times."
        )
    if findings.signed is Signed.NO:
        yield "Who made this bundle. It is unsigned."
    elif findings.signed is Signed.UNCONFIRMED:
        yield (
            f"Who made this bundle. It is signed with {findings.signer}, but that key comes from the bundle "
            "itself, and anyone can sign with a key of their own. Give --key with a copy from elsewhere."
        )
    if not findings.end_covered:
        sent = "Give the last fingerprint." if findings.identity.kind == "real" else "A rehearsal sends none."
        yield (
            f"That nobody rewrote {_uncovered(findings)}. Without a fingerprint, that part only agrees with "
            f"itself. {sent}"
        )
    if not findings.secret_covered:
        yield "That the secret was fixed before the phrase. Give --commitment as it was shown before round 1."
    for name, former in findings.identity.former_names.items():
        yield f"That {name} is the company that was registered as {former}. It was renamed before round 1."
    bids = [bid for round in findings.rounds for bid in round.confirmed]
    if robots := sum(bid["channel"] == "robot" for bid in bids):
        yield f"That the bidders were real: robots made {count(robots, 'bid')}, as in a rehearsal or demo."
    if skipped := [str(n) for n, round in enumerate(findings.rounds, start=1) if round.skipped_to]:
        yield f"Why round {listed(skipped)} did not open when scheduled. Only a demo skips the wait."
    yield "Who made each bid, that every bid sent was taken, or the true time: the log is the site's word."


def signatures_in_words(kept: Kept) -> list[str]:
    """With no bundle, which a bidder never gets: whether its receipts and mails would stand as evidence."""
    keys, lines = Keys(kept.keys), []
    if not keys.given:
        raise Unproven("key", "with no bundle, only signatures can be checked. Give the programme's key.")
    for receipt in (read_receipt(content, keys) for content in kept.receipts):
        fields = receipt.fields
        if receipt.signed is Signed.NO:
            raise Unproven("key", f"the receipt {fields['confirmation']} is unsigned.")
        lines.append(
            f"- The receipt {fields['confirmation']}: a bid of {fields.get('company')} in round "
            f"{fields['round']} of {fields.get('name')}, which arrived at {fields.get('arrived_at')}."
        )
    found = [each for mail in kept.mails for each in read_mail(mail, None)]
    # One that was mailed unsigned, while the key could not be read, is mailed again with its signature.
    signed_later = {replace(each, signature=None) for each in found if each.signature}
    for fingerprint in (each for each in found if each not in signed_later):
        if signing_of(fingerprint, keys) is Signed.NO:
            raise Unproven("key", f"the fingerprint after {fingerprint.after} is unsigned.")
        lines.append(f"- The fingerprint after {fingerprint.after} of the auction {fingerprint.auction}.")
    return [
        "SIGNED with the key that you gave. With no bundle, nothing else was checked.",
        *lines,
    ]
