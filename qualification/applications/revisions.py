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
        changed = len(rows) != len(old) or any(row.get("changed") for row in rows)
        sections.append(section | {"rows": rows, "changed": changed})
    return sections


def _compared(row: dict[str, Any], old: list[dict[str, Any]]) -> dict[str, Any]:
    was = next((each for each in old if _is_same_question(each, row)), None)
    if was and (was["text"], was["files"]) == (row["text"], row["files"]):
        return row
    was = was or {"text": "", "files": []}
    files = [file | {"is_new": file not in was["files"]} for file in row["files"]]
    return row | {"changed": True, "was": was["text"], "files": files}


def _is_same_question(old: dict[str, Any], new: dict[str, Any]) -> bool:
    # Releases 0.1 and 0.2 stored only a question's label.
    return all(
        old.get(key) == new.get(key) for key in (("name", "offered_at") if "name" in old else ("label",))
    )
