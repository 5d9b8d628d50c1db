import argparse
import sys
from hashlib import sha256
from pathlib import Path

from formats.proof.verifier import FILE_NAME, verifier_page


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="?", type=Path, default=Path(), help=f"a file or folder to write (default: {FILE_NAME})"
    )


def run(options: argparse.Namespace) -> int:
    path, page = options.file / FILE_NAME if options.file.is_dir() else options.file, verifier_page()
    if path.suffix.lower() not in (".html", ".htm"):
        # `verifier bundle.zip` is easily typed for `verify bundle.zip`, and would overwrite the evidence.
        print(
            f"{path}: Name a folder or an .html file. To verify a bundle, use `tickdown verify`.",
            file=sys.stderr,
        )
        return 1
    try:
        path.write_bytes(page)
    except OSError as error:
        print(f"{path}: The file cannot be written: {error.strerror}.", file=sys.stderr)
        return 1
    print(f"Wrote {path}. Open it in a browser; it needs no network.\nSHA-256: {sha256(page).hexdigest()}")
    return 0
