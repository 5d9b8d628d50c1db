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
    """The verdict and its meaning come first, and the hashes and keys last."""
    return [
        _verdict(findings),
        f"The published {'rounds and ' * findings.identity.has_clock}awards follow from the recorded "
        "bids under the "
        "auction's rules."
        if findings.is_closed
        else "The audit log is in order up to the cancellation, and nothing was awarded.",
        "",
        "Proved",
        *(f"- {line}" for line in (*_proved(findings), *findings.about_bids)),
        "",
        "Not proved",
        *(f"- {line}" for line in _not_proved(findings)),
        "",
        *_identity(findings),
        "",
        *_awards(findings),
        "",
        "Technical detail",
        f"  Auction ID: {findings.identity.auction}",
        f"  Signing key: {findings.signer or 'none'}",
        *(f"  {line}" for line in findings.shown if line not in findings.about_bids),
    ]


def _proved(findings: Findings) -> Iterator[str]:
    if findings.rounds_published and not findings.identity.has_clock:
        yield "Evaluating the offers again gives the published awards."
        yield "According to the audit log, every bid that counted arrived while the bid window was open."
    elif findings.rounds_published:
        rounds = count(findings.rounds_published, "round")
        yield f"Recomputing {rounds} from the bids gives the published results."
        yield "According to the audit log, every bid that counted arrived while its round was open."
    yield "The audit log is intact, and every random draw follows from the seed that it records."
    if findings.secret_covered:
        yield "The secret behind the random draws is the one that was fixed before round 1."
    if findings.signed is Signed.CONFIRMED:
        yield "The bundle is signed with the key that you gave, and has not changed since it was signed."
    if findings.end_covered:
        yield "The audit log has not been rewritten since your fingerprint was sent."
    elif findings.rounds_covered:
        yield (
            f"The audit log through round {findings.rounds_covered} has not been rewritten since your "
            "fingerprint was sent."
        )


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
    if not findings.identity.has_clock:
        return f"the bids or {end}"
    return f"round {last} or {end}" if first == last else f"rounds {first} to {last} or {end}"


def _identity(findings: Findings) -> Iterator[str]:
    identity = findings.identity
    inferred = "" if identity.kind_is_logged else " (inferred from its name and rulebook)"
    changes = f", with {count(identity.rule_changes, 'logged change')}" if identity.rule_changes else ""
    started, ended = (f"{time_of(at):%Y-%m-%d %H:%M}" for at in (identity.started_at, identity.ended_at))
    for label, value in {
        "Auction": identity.name,
        "Kind": identity.kind + inferred,
        "Rulebook": identity.rulebook + changes,
        "Phrase": identity.phrase,
        "Held": f"{started} to {ended} UTC",
        "Bidders": len(identity.names),
    }.items():
        yield f"{label:<10}{value}"


def _awards(findings: Findings) -> Iterator[str]:
    after = f" after {count(findings.rounds_published, 'round')}" * findings.identity.has_clock
    if not findings.is_closed:
        yield f"CANCELED{after}. Nothing was awarded."
        return
    awards, names = findings.result["awards"], findings.identity.names
    yield f"Closed{after}. " + (
        "The awards, before any commission decision or sanction, were:" if awards else "Nothing was awarded."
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
            f"What happened in the period lost in a restore. {restores_in_words(findings.restores)} This "
            "log replaces any bids, results and fingerprints from between those times."
        )
    if findings.signed is Signed.NO:
        yield "Who issued this bundle. It is not signed."
    elif findings.signed is Signed.UNCONFIRMED:
        yield (
            "Who issued this bundle. It is signed, but that key comes from the bundle itself, and anyone can "
            "sign with a key of their own. Give --key with the key from a notice or filing that you kept."
        )
    if not findings.end_covered:
        sent = (
            "Give --mail with the last email."
            if findings.identity.kind == "real"
            else "A rehearsal sends none."
        )
        yield (
            f"That nobody rewrote {_uncovered(findings)}. Only a fingerprint that was emailed at the time "
            f"can show that. {sent}"
        )
    if not findings.secret_covered:
        yield "That the secret was fixed before the phrase. Give --commitment as it was shown before bidding."
    for name, former in findings.identity.former_names.items():
        yield f"That {name} is the company that was registered as {former}. It was renamed before bidding."
    bids = [bid for round in findings.rounds for bid in round.confirmed]
    if robots := sum(bid["channel"] == "robot" for bid in bids):
        yield f"That the bidders were real: robots made {count(robots, 'bid')}, as in a rehearsal or demo."
    if skipped := [str(n) for n, round in enumerate(findings.rounds, start=1) if round.skipped_to]:
        yield f"Why round {listed(skipped)} did not open when scheduled. Only a demo skips the wait."
    yield (
        "Who made each bid, that every bid sent was accepted, or that the times are true. These rest on the "
        "auction system's own record."
    )


def signatures_in_words(kept: Kept) -> list[str]:
    """With no bundle, which a bidder never gets: whether its receipts and mails would stand as evidence."""
    keys, lines = Keys(kept.keys), []
    if not keys.given:
        raise Unproven("key", "with no bundle, only signatures can be checked. Give the program's key.")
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
