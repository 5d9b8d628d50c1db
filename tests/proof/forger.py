"""Someone with the database, who can redo the chain and the manifest, and sign with a key of their own."""

import io
import json
import zipfile
from copy import deepcopy
from datetime import datetime, timedelta
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from formats.proof.chain import FIRST_HASH, entry_text, next_hash, timestamp
from formats.proof.signatures import Signature
from settlement.proof.bundle import FIRST_FORMAT, pack, unpack

STORED = Path(__file__).parents[1] / "stored"
OWN_KEY = Ed25519PrivateKey.from_private_bytes(bytes(range(32)))


def stored(name):
    return (STORED / name).read_bytes()


def later(time, **by):
    return timestamp(datetime.fromisoformat(time) + timedelta(**by))


def files_of(bundle):
    with zipfile.ZipFile(io.BytesIO(bundle)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in files.items():
            archive.writestr(zipfile.ZipInfo(name), content)
    return packed.getvalue()


class Forgery:
    def __init__(self, bundle):
        self.manifest, self.parts = unpack(bundle)
        self.record, self.results, self.seed = (
            json.loads(self.parts[f"{name}.json"]) for name in ("record", "results", "seed")
        )
        lines = self.parts["log.txt"].decode().splitlines()
        self.entries = [json.loads(line.partition(" ")[2]) for line in lines]

    def every(self, action, **matching):
        return [e for e in self.entries if e["action"] == action and e["data"].items() >= matching.items()]

    def first(self, action, **matching):
        return self.every(action, **matching)[0]

    def last(self, action, **matching):
        return self.every(action, **matching)[-1]

    def insert(self, after, action, /, **data):
        entry = after | {"action": action, "data": deepcopy(data)}
        place = next(n for n, each in enumerate(self.entries) if each is after)
        self.entries.insert(place + 1, entry)
        return entry

    def windows(self, round):
        return [e["data"] for e in self.entries if "accepting" in e["data"] and e["data"]["round"] == round]

    def bundle(self, **replaced_parts):
        lines, previous = [], FIRST_HASH
        for number, entry in enumerate(self.entries, start=1):
            body = entry_text(entry | {"number": number})
            previous = next_hash(previous, body)
            lines.append(f"{previous} {body}\n")
        parts = {f"{n}.json": json.dumps(getattr(self, n)).encode() for n in ("record", "results", "seed")}
        parts = self.parts | parts | {"log.txt": "".join(lines).encode()} | replaced_parts
        is_signed = self.manifest["format"] != FIRST_FORMAT
        return pack(self.manifest, parts, (lambda text: Signature.of(text, OWN_KEY)) if is_signed else None)
