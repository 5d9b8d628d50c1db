"""The browser verifier: the modules of `static/js/verifier/` and their styles, as one file."""

import re
from base64 import b64encode
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from string import Template

from formats.assets import STATIC, TEMPLATES

FILE_NAME = "tickdown-verifier.html"
_MODULES = STATIC / "js"
_STYLES = (
    *("base/colours", "base/elements", "base/text"),
    *("components/button", "components/facts", "components/table", "verifier"),
)
_IMPORT = re.compile(r'^import (\{[\w\s,]+\}) from "([\w./-]+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:async )?(?:const|class|function\*?) (\w+))", re.MULTILINE)


def linked(*entries: str) -> str:
    """A script that fills `modules`, by path, with the exports of these and of all that they import.

    A page opened from disk may not import files. Each module's text is kept, so that an auditor can read it.
    """
    scripts: dict[str, str] = {}

    def link(path: Path) -> str:
        name = path.resolve().relative_to(_MODULES.resolve()).as_posix()
        if name not in scripts:
            text = path.read_text(encoding="utf-8")
            text = _IMPORT.sub(
                lambda found: f'const {found[1]} = modules["{link(path.parent / found[2])}"];', text
            )
            exports = ", ".join(found[2] for found in _EXPORT.finditer(text))
            body = _EXPORT.sub(r"\1", text)
            scripts[name] = f'modules["{name}"] = (() => {{\n{body}\nreturn {{ {exports} }};\n}})();\n'
        return name

    for entry in entries:
        link(_MODULES / entry)
    return "\n".join(['"use strict";\nconst modules = {};\n', *scripts.values()])


def _allowed(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"


@cache
def verifier_page() -> bytes:
    """The same bytes from every copy of one version. Its own policy forbids it any request."""
    script = linked("verifier/page/main.js")
    style = "\n".join((STATIC / "css" / f"{name}.css").read_text(encoding="utf-8") for name in _STYLES)
    policy = (
        f"default-src 'none'; script-src {_allowed(script)}; style-src {_allowed(style)}; "
        "base-uri 'none'; form-action 'none'"
    )
    page = Template((TEMPLATES / "verifier.html").read_text(encoding="utf-8"))
    return page.substitute(policy=policy, style=style, script=script, version=version("tickdown")).encode()
