from decimal import Decimal

import pytest

from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rule_form import RulesForm
from auctions.rulebooks.rules import Rules
from auctions.rulebooks.sections import RULE_SECTIONS
from auctions.setup import creating
from tests.auctions.setup.test_setup import as_posted
from tests.checking import guards
from tests.full_size import CODES, full_size_auction
from tests.reading import words

DAYTON = presets()["dayton"].rules


def with_decrements(*rows):
    data = as_posted(RulesForm(rules=DAYTON))
    del data["decrements"]
    columns = zip(("from_round", "from_excess", "percent"), zip(*rows, strict=True), strict=False)
    return data | {f"decrements-{name}": list(cells) for name, cells in columns} | {"name": "Ours"}


def test_every_rule_is_in_one_short_section():
    placed = [name for section in RULE_SECTIONS for name in section.names]
    assert sorted(placed) == sorted(set(Rules.model_fields) - {"ours"}), "see auctions/rulebooks/sections.py"
    assert max(len(section.names) for section in RULE_SECTIONS) <= 7


def test_a_table_is_posted_cell_by_cell_and_its_blank_rows_are_skipped(programme):
    data = with_decrements(("1", "0", "2"), ("", " ", ""), ("3", "0", " 1.25 "))
    programme.client(programme.manager).post(programme.tenant.url("copy-rulebook", "dayton"), data)
    rows = programme.tenant.rulebooks.get().rules.decrements
    assert [(row.from_round, row.percent) for row in rows] == [(1, 2), (3, Decimal("1.25"))]


@pytest.mark.parametrize(
    ("rows", "faults", "told"),
    [
        (
            [("1", "0", "2"), ("2", "x", "51"), ("3", "0", "")],
            {(1, "from_excess"), (1, "percent"), (2, "percent")},
            "Correct the marked cells",
        ),
        ([("1", "0", "NaN")], {(0, "percent")}, "Correct the marked cell"),
        ([("1", "0", "2"), ("1", "0", "3")], set(), "Two rows have the same round and excess"),
        ([], set(), "Add at least one row"),
    ],
)
def test_each_faulty_cell_is_marked_and_keeps_what_was_typed(programme, rows, faults, told):
    url = programme.tenant.url("copy-rulebook", "dayton")
    page = programme.client(programme.manager).post(url, with_decrements(*rows))
    assert set(page.context["form"].fields["decrements"].widget.faults) == faults
    assert all(f'id="decrements-{row + 1}-{column}-fault"' in page.text for row, column in faults)
    assert all(f'value="{cell}"' in page.text for row in rows for cell in row)
    assert told in words(page) and not programme.tenant.rulebooks.exists()


def test_a_copy_is_compared_with_its_own_preset_even_when_nearer_another(programme):
    client, url = programme.client(programme.manager), programme.tenant.url
    ohio = as_posted(RulesForm(rules=presets()["firstenergy-ohio"].rules)) | {"name": "Ours"}
    page = words(client.post(url("copy-rulebook", "dayton"), ohio, follow=True))
    assert f"500,000 Value in {presets()['dayton'].name}: 250,000" in page


def test_only_overseers_see_the_rulebooks_value_beside_an_auctions(programme):
    run = programme.auction(start=False)
    creating.change_rules(
        programme.manager, run.auction, run.auction.rules.model_copy(update={"quiet_rounds": 77})
    )
    manager, bidder = (
        words(programme.client(actor).get(run.url("rules")))
        for actor in (programme.manager, programme.supplier("A"))
    )
    assert ": 3 " in manager.partition(" 77 ")[2][:60]
    assert " 77 " in bidder and "Value in" not in bidder and "Decrement, %" not in bidder


def test_a_page_left_open_does_not_undo_anothers_change(programme):
    run, client = programme.auction(start=False), programme.client(programme.manager)

    def as_shown(page):
        return as_posted(page.context["form"]) | guards(page)

    opened = as_shown(client.get(run.url("edit-rules")))
    client.post(run.url("edit-rules"), opened | {"quiet_rounds": 7, "decrements": "1, 0, 2"})
    stale = client.post(run.url("edit-rules"), opened | {"signing_days": 9})
    assert "changed after you opened this page" in words(stale) and "has since been changed" not in words(
        stale
    )
    client.post(run.url("edit-rules"), as_shown(stale))
    run.auction.refresh_from_db()
    assert (run.auction.rule_values["quiet_rounds"], run.auction.rule_values["signing_days"]) == (7, 9)
    assert len(run.auction.rule_values["decrements"]) == 1


@pytest.mark.parametrize(("page", "prefix"), [("starting-prices", "price"), ("lower-targets", "target")])
def test_every_faulty_product_is_marked_at_once(programme, page, prefix):
    run = full_size_auction(programme, start=False)
    data = {f"{prefix}_{code}": 9000 for code in CODES} | {"reason": "Thin"}
    response = programme.client(programme.manager).post(run.url(page), data)
    assert len(response.context["form"].errors) == response.text.count('aria-invalid="true"') == 16


def test_choices_and_help_are_in_plain_words():
    fields = RulesForm(rules=DAYTON).fields
    assert dict(fields["reported_supply"].choices) == {"total": "total supply", "excess": "excess supply"}
    assert dict(fields["reuse"].choices)["as-it-stands"] == "allowed without changes"
