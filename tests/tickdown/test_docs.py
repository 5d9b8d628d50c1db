"""The docs' map of the code, their links, their generated pages and the changelog stay true."""

import ast
import re
import runpy
import tomllib
from pathlib import Path

from tickdown.cli import main

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
ARCHITECTURE = (ROOT / "docs/development/architecture.md").read_text("utf-8")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
PACKAGES = PROJECT["tool"]["importlinter"]["root_packages"]


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_map_lists_the_packages_in_the_order_of_their_imports():
    assert re.findall(r"^\| `(\w+)` \|", ARCHITECTURE, re.MULTILINE) == PACKAGES


def test_every_path_on_the_architecture_page_exists():
    paths = re.findall(r"`(\w+/[\w./]*)`", ARCHITECTURE)
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_every_folder_says_what_it_is_for():
    folders = {file.parent for package in PACKAGES for file in (ROOT / package).rglob("*.py")}
    files = [folder / "__init__.py" for folder in folders if folder.name != "migrations"]
    assert [file for file in files if not ast.get_docstring(ast.parse(file.read_text("utf-8")))] == []


def test_every_link_leads_somewhere():
    broken = []
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]:
        for link in re.findall(r"""(?:\]\(|src=")(?!https?:)([^)"]+)""", page.read_text("utf-8")):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors_in(target)):
                broken.append((page.name, link))
    assert broken == []


def test_the_changelogs_latest_release_is_the_version_that_the_command_gives(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["tickdown", "--version"])
    main()
    versions = re.findall(r"^## ([\d.]+)$", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)
    assert capsys.readouterr().out == f"tickdown {versions[0]}\n"


def test_the_index_lists_every_page():
    index = (DOCS / "README.md").read_text("utf-8")
    pages = [page.relative_to(DOCS).as_posix() for page in DOCS.rglob("*.md") if page != DOCS / "README.md"]
    assert [page for page in pages if f"({page})" not in index] == []


def test_the_generated_pages_are_current():
    for name, text in runpy.run_path(str(DOCS / "generate.py"))["pages"]().items():
        is_current = (DOCS / "reference" / name).read_text("utf-8") == text
        assert is_current, f"{name} is out of date. Run `python docs/generate.py`."


def test_the_warnings_page_lists_each_code_that_is_raised_by_name():
    source = "".join(
        file.read_text("utf-8") for package in PACKAGES for file in (ROOT / package).rglob("*.py")
    )
    codes = set(re.findall(r'InputWarning\(\s*"([a-z-]+)"', source))
    page = (DOCS / "reference/warnings.md").read_text("utf-8")
    assert codes
    assert {code for code in codes if f"`{code}`" not in page} == set()
