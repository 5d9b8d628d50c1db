"""The docs' map of the code, their links and the changelog stay true."""

import re
import tomllib
from pathlib import Path

from tickdown.cli import main

ROOT = Path(__file__).parents[2]
ARCHITECTURE = (ROOT / "docs/development/architecture.md").read_text("utf-8")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))


def names_under(heading):
    section = ARCHITECTURE.partition(f"{heading}\n")[2].partition("\n#")[0]
    return set(re.findall(r"`(\w+)/?`", "".join(row for row in section.splitlines() if row.startswith("|"))))


def anchors_in(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_map_has_every_module_and_no_other():
    common = names_under("## The map")
    for app in PROJECT["tool"]["importlinter"]["root_packages"]:
        files = (file for kind in ("py", "toml") for file in (ROOT / app).rglob(f"*.{kind}"))
        modules = {Path(file.relative_to(ROOT / app).parts[0]).stem for file in files}
        assert names_under(f"### `{app}`") - common == modules - common - {"__init__", "__main__"}, app


def test_every_link_leads_somewhere():
    broken = []
    for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]:
        for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text("utf-8")):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors_in(target)):
                broken.append((page.name, link))
    assert broken == []


def test_the_changelog_begins_with_the_version_that_the_command_gives(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["tickdown", "--version"])
    main()
    versions = re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.MULTILINE)
    assert capsys.readouterr().out == f"tickdown {versions[0]}\n"
