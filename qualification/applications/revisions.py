"""What changed between an application's last two submissions."""

from typing import Any

from qualification.models import Application


def sections_with_changes(application: Application) -> list[dict[str, Any]]:
    """The latest submission as it was shown, with `changed` on each section and row."""
    *earlier, latest = application.submissions.all()
    before = {section["key"]: section["rows"] for section in (earlier[-1] if earlier else latest).shown}
    sections = []
    for section in latest.shown:
        old = before.get(section["key"], [])
        rows = [_compared(row, old) for row in section["rows"]]
        sections.append(section | {"rows": rows, "changed": section["rows"] != old})
    return sections


def _compared(row: dict[str, Any], old: list[dict[str, Any]]) -> dict[str, Any]:
    if row in old:
        return row
    was = next((each for each in old if each["label"] == row["label"]), {"text": "", "files": []})
    files = [file | {"is_new": file not in was["files"]} for file in row["files"]]
    return row | {"changed": True, "was": was["text"], "files": files}
