"""What people read is in American spelling and in the trade's terms.

Only prose is checked. Names, stored values, routes and flags keep the spelling of their release.
"""

import re
import string
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
_STEMS = (
    "apolog|author|capital|categor|custom|final|initial|item|maxim|minim|normal|optim|organ|penal|priorit|"
    "public|real|recogn|serial|special|standard|summar|synchron|util"
)
# A pattern for a whole word, and what to write instead.
WORDS = {
    "programmes?": "program",
    r"(behavi|col|fav|hon|lab|neighb)our\w*": "-or",
    f"(un|re)?({_STEMS})is(e|ed|es|ing|ations?)": "-ize",
    r"(un)?(cancel|label|model|signal|total|travel)l(ed|ing|er)": "a single l",
    "analys(e|ed|ing)": "analyze",
    "practis(e|ed|es|ing)": "practice",
    "enquir(e|ed|y|ies)": "inquiry",
    "(licence|defence|offence)s?": "-se",
    "centre[ds]?": "center",
    "catalogues?": "catalog",
    "cheques?": "check",
    "judgements?": "judgment",
    "instalments?": "installment",
    "fulfil|enrol": "a double l",
    "grey": "gray",
    "whilst|amongst": "while, among",
    "autumn": "fall",
    "fortnight": "two weeks",
    "untick(ed|s)?": "clear",
    "mend(s|ed)?": "fix",
}
PHRASES = {
    "first target": "initial tranche target",
    "mw a tranche": "MW per tranche",
    "one a line": "one per line",
    "supply agreement": "the rulebook's name for the agreement",
    "security for delivery": "collateral",
    "tick box": "check box",
    "tick the box": "select the box",
    "those ticked": "selected",
    "new york time": "ET",
    "silence accepts": "the results are deemed approved",
    "public edition": "public version",
    "amended edition": "amended report",
    "things to look at": "market monitoring screens",
    "reason to go on": "reason for override",
    "second approval": "dual approval",
    "information site": "Information Website",
}
# Old headings and labels that are still read, the filings' own names, and words that formats define.
SPARED = (
    '"mw a tranche"',
    "MW, MW a tranche",
    '"Authorised representative: ',
    "Master Energy Supply Agreement",
    "Master SSO Supply Agreement",
    '"status", "CANCELLED"',
)

_STRING = r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.)*'"""
_BLOCK_COMMENT = r"/\*[\s\S]*?\*/"
_PROSE_IN_CODE = {
    ".py": re.compile(rf'"""[\s\S]*?"""|#.*|{_STRING}'),
    ".js": re.compile(rf"{_BLOCK_COMMENT}|//.*|`[^`]*`|{_STRING}"),
    ".css": re.compile(_BLOCK_COMMENT),
}
_TAG = re.compile(r"{%[\s\S]*?%}|{{.*?}}")
_ELEMENT = re.compile(r"<[^<>]*>")
_CODE_IN_PROSE = re.compile(r"`[^`\n]*`|{[^{}\n]*}|\]\([^)]*\)")
_NAME = re.compile(r"[_/=]|\w\.\w|^--")
_TO_SPACES = str.maketrans(dict.fromkeys(string.punctuation, " "))
_ANY_WORD = re.compile("|".join(WORDS))


def _sentences(pieces):
    """One word in lower case is a key or a stored value."""
    return " | ".join(piece[1:].rstrip("`") for piece in pieces if " " in piece or piece[1:2].isupper())


def _strings_of(tag):
    return f" {_sentences(re.findall(_STRING, tag[0]))} "


def prose_of(text, suffix):
    for spared in SPARED:
        text = text.replace(spared, re.sub(r"\w", "x", spared))
    if suffix in _PROSE_IN_CODE:
        text = _sentences(_PROSE_IN_CODE[suffix].findall(text))
    elif suffix == ".html":
        text = _ELEMENT.sub(_strings_of, _TAG.sub(_strings_of, text))
    return _CODE_IN_PROSE.sub(" | ", text).lower()


def faults_in(prose):
    tokens = prose.split()
    words = " ".join(token for token in set(tokens) if not _NAME.search(token)).translate(_TO_SPACES).split()
    found = {
        word: next(better for pattern, better in WORDS.items() if re.fullmatch(pattern, word))
        for word in filter(_ANY_WORD.fullmatch, set(words))
    }
    line = " ".join(tokens)
    return found | {phrase: better for phrase, better in PHRASES.items() if phrase in line}


def files():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    folders = {
        *project["tool"]["importlinter"]["root_packages"],
        "templates",
        "static",
        "docs",
        "examples",
        "trials",
    }
    yield from (*ROOT.glob("*.md"), *ROOT.glob("scripts/*"), *ROOT.glob("deploy/*"))
    for folder in sorted(folders):
        for file in (ROOT / folder).rglob("*"):
            is_text = file.suffix in (*_PROSE_IN_CODE, ".html", ".txt", ".md", ".toml")
            # A released migration never changes, and the other two hold old names and a font's license.
            if is_text and {"migrations", "compatibility", "fonts"}.isdisjoint(file.parts[len(ROOT.parts) :]):
                yield file


def test_the_product_and_its_docs_use_american_spelling_and_the_trades_terms():
    prose = {file: prose_of(file.read_text("utf-8"), file.suffix) for file in files() if file.is_file()}
    # One search of everything is quicker, so each file is searched only to say where a fault is.
    if faults_in(" | ".join(prose.values())):
        pytest.fail(
            "\n".join(
                f'{file.relative_to(ROOT)}: for "{wrong}", write: {better}'
                for file, text in prose.items()
                for wrong, better in faults_in(text).items()
            )
        )


@pytest.mark.parametrize(
    ("suffix", "text", "faults"),
    [
        (".py", 'CANCELLED = "cancelled", "Cancelled"', {"cancelled"}),
        (".py", 'CANCELLED = "cancelled", f"Canceled by {programme}"  # See `colour`.', set()),
        (".py", "publicise(x)  # The neighbour's colour.", {"neighbour", "colour"}),
        (".js", "const colour = `It was labelled ${colour}.`;", {"labelled"}),
        (
            ".html",
            '{% if enquiry %}<p class="grey">The information\n  site</p>{% endif %}',
            {"information site"},
        ),
        (".html", "{% button \"Practise now\" 'enquire' %}", {"practise"}),
        (".md", "Pass `--programme`, or see [colors](colours.md) in a/colour.css.", set()),
    ],
)
def test_prose_is_checked_and_code_is_spared(suffix, text, faults):
    assert set(faults_in(prose_of(text, suffix))) == faults
