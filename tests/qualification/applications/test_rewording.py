"""A stored submission is compared and laid out by its keys, so a question can be reworded."""

from types import SimpleNamespace

from qualification.applications.revisions import sections_with_changes
from qualification.templatetags.qualification_pages import by_product


def row(label, text, **keys):
    return {"label": label, "text": text, "files": [], "flagged": False, **keys}


def compared(*rows):
    submissions = [SimpleNamespace(shown=[{"key": "company", "rows": [each]}]) for each in rows]
    (section,) = sections_with_changes(SimpleNamespace(submissions=SimpleNamespace(all=lambda: submissions)))
    return section["changed"], section["rows"][0].get("was")


def test_a_reworded_question_is_changed_only_if_its_answer_is():
    old = row("Name", "Acme", name="legal_name")
    assert compared(old, row("Legal name", "Acme", name="legal_name")) == (False, None)
    assert compared(old, row("Legal name", "Apex", name="legal_name")) == (True, "Acme")


def test_a_row_stored_by_a_release_is_matched_by_its_label():
    assert compared(row("Name", "Acme"), row("Name", "Acme", name="legal_name")) == (False, None)


def test_wording_that_a_release_stored_is_not_taken_for_a_change():
    new = row("Company address", "1 Main St", name="address")
    assert compared(row("The company's address", "1 Main St"), new) == (False, None)
    assert compared(row("The company's address", "2 Elm St"), new) == (True, "2 Elm St")
    assert compared(row("People", "No such tie"), row("People", "No", name="people")) == (False, None)


def test_an_offer_is_grouped_by_product_whatever_its_labels_say():
    rows = [row("Tranches of P1", "3", offered_at=["P1", "$90.00"]), row("P1 at $120.00", "5")]
    ((code, ends),) = by_product(rows)
    assert (code, [end["price"] for end in ends]) == ("P1", ["$90.00", "$120.00"])
