"""What changed between an application's last two submissions."""

from typing import Any

from qualification.models import Application

# Old wording, then new. A stored submission keeps the old, which must not look like a changed answer.
_REWORDED = {
    "A copy of the letter, or of the wire's confirmation": (
        "Copy of the letter of credit or wire confirmation"
    ),
    "Amount, $": "Amount ($)",
    "Authorised representative: email": "Authorized representative: email",
    "Authorised representative: name": "Authorized representative: name",
    "Authorised representative: phone": "Authorized representative: phone",
    "Describe each": "Describe each ruling or judgment",
    "Describe each tie": "Describe each association",
    "Explain why not": "Explain why you cannot certify this",
    "It expires on": "Expiration date",
    "Its PJM short name": "PJM short name",
    "The company's address": "Company address",
    "The guarantor's legal name": "Guarantor's legal name",
    "Their title": "Signer's title",
    "We post": "Form of security",
    "With whom, and what is agreed?": "Name the parties and describe the arrangement",
}
_REWORDED_ANSWERS = {"No such tie": "No"}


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
    if was and _answer(was) == _answer(row):
        return row
    was = was or {"text": "", "files": []}
    files = [file | {"is_new": file not in was["files"]} for file in row["files"]]
    return row | {"changed": True, "was": was["text"], "files": files}


def _is_same_question(old: dict[str, Any], new: dict[str, Any]) -> bool:
    # Releases 0.1 and 0.2 stored only a question's label.
    if "name" not in old:
        return bool(new["label"] in (old["label"], _REWORDED.get(old["label"])))
    return all(old.get(key) == new.get(key) for key in ("name", "offered_at"))


def _answer(row: dict[str, Any]) -> tuple[str, list[dict[str, Any]]]:
    return _REWORDED_ANSWERS.get(row["text"], row["text"]), row["files"]
