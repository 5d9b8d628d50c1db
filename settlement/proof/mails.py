"""Finding fingerprints and keys in a mail, however it was saved, forwarded or wrapped.

No MIME parser would do: the file may be a mailbox, a web page, pasted text or Outlook's own format.
"""

import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass

from formats.proof.signatures import Signature

MAX_MAIL_BYTES = 16 * 1024 * 1024
_BASE64 = re.compile(r"(?:^[A-Za-z0-9+/]{60,}\r?\n)++(?:[A-Za-z0-9+/]+=*(?=\r?$))?", re.MULTILINE)
_FINGERPRINT = re.compile(
    r"Fingerprintafter(round\d{1,4}|thestart|theclose|thecancellation):([0-9a-f]{64})"
    r"(?:Auction:([0-9a-f-]{36})(?:Key:([0-9a-f]{64})Signature:([0-9a-f]{128}))?)?"
)


@dataclass(frozen=True, slots=True)
class Fingerprint:
    hash: str
    # The rest is known only from a mail.
    after: str | None = None
    auction: str | None = None
    signature: Signature | None = None


def fingerprints_in(mail: bytes) -> list[Fingerprint]:
    found = (match.groups() for text in _readings(mail) for match in _FINGERPRINT.finditer(text))
    return list(
        dict.fromkeys(
            Fingerprint(
                digits, re.sub("round|the", r"\g<0> ", after), auction, Signature(key, value) if key else None
            )
            for after, digits, auction, key, value in found
        )
    )


def keys_in(mail: bytes) -> list[str]:
    """Those that a notice announces, and not those that a fingerprint names as its own signer."""
    found = (key for text in _readings(mail) for key in re.findall("Signingkey:([0-9a-f]{64})", text))
    return list(dict.fromkeys(found))


def _readings(mail: bytes) -> Iterator[str]:
    text = _as_text(mail)
    yield _bare(text)
    for run in _BASE64.findall(text):
        digits = re.sub(r"[\s=]", "", run)
        if len(digits) % 4 != 1:
            yield _bare(_as_text(base64.b64decode(digits + "==")))


def _as_text(content: bytes) -> str:
    # Without its zeros, UTF-16 of plain letters is ASCII.
    return content.replace(b"\0", b"").decode("latin-1")


def _bare(text: str) -> str:
    text = re.sub(r"=\r?\n", "", text)
    text = re.sub(r"=([0-9A-F]{2})", lambda match: chr(int(match[1], 16)), text)
    text = re.sub(r"</?[A-Za-z][^<>]*>|&#?[A-Za-z0-9]+;", "", text)
    return re.sub(r"[^A-Za-z0-9:-]+", "", text)
