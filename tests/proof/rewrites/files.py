"""The zip, its manifest and signature, and the chain of hashes."""

import json
from hashlib import sha256

from tests.proof.forger import files_of, zipped
from tests.proof.rewrites.register import caught_by


def log_lines(f):
    return f.parts["log.txt"].splitlines(keepends=True)


@caught_by("bundle")
def not_a_zip(f):
    return b"junk"


@caught_by("bundle")
def two_files_of_one_name(f):
    return zipped(files_of(f.bundle()) | {"copy/results.json": b"{}"})


@caught_by("bundle")
def a_missing_field(f):
    del f.seed["secret"]


@caught_by("bundle")
def a_confirmation_that_is_not_text(f):
    f.last("bid.confirmed")["data"]["confirmation"] = 7


@caught_by("manifest")
def a_file_that_is_not_listed(f):
    return zipped(files_of(f.bundle()) | {"awards.txt": b"All to Supplier A"})


@caught_by("manifest", [1])
def a_listed_file_that_no_bundle_has(f):
    files = files_of(f.bundle()) | {"awards.txt": b""}
    manifest = json.loads(files["manifest.json"])
    manifest["files"]["awards.txt"] = sha256(b"").hexdigest()
    return zipped(files | {"manifest.json": json.dumps(manifest)})


@caught_by("manifest")
def a_file_changed_in_place(f):
    return zipped(files_of(f.bundle()) | {"results.json": b"{}"})


@caught_by("signature", [2])
def a_manifest_changed_after_signing(f):
    files = files_of(f.bundle())
    return zipped(files | {"manifest.json": files["manifest.json"].replace(b"North", b"South")})


@caught_by("chain")
def a_time_changed_in_place(f):
    return f.bundle(**{"log.txt": f.parts["log.txt"].replace(b"2027-06-14T14", b"2027-06-14T13", 1)})


@caught_by("chain")
def a_line_removed(f):
    return f.bundle(**{"log.txt": b"".join(log_lines(f)[:7] + log_lines(f)[8:])})


@caught_by("chain")
def the_log_cut_short(f):
    del f.entries[-1]


@caught_by("chain")
def another_auctions_entry(f):
    f.entries[3]["chain"] = "auction:other"
