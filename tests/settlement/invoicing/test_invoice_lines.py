"""The arithmetic of an invoice's lines, worked by hand."""

from decimal import Decimal
from fractions import Fraction

import pytest

from auctions.models import Auction, Product
from auctions.rulebooks.preset_rules import presets
from auctions.rulebooks.rules import PriceFormula
from settlement.arithmetic import Charge, charges, rate
from settlement.invoicing.lines import differences, energy_line, with_energy
from settlement.invoicing.statement import Basis, Line, Statement
from settlement.rates import seasonal_factor, seasonal_rates


def figures(text):
    return [Decimal(each) for each in text.split()]


def product(customer_class="Residential", factors="1.1180 0.9581"):
    auction = Auction(name="June", rule_values=presets()["firstenergy-pa-2013"].rules.model_dump())
    given = dict(zip(("summer_factor", "other_factor"), figures(factors), strict=False))
    return Product(
        auction=auction, code="R", utility="North", customer_class=customer_class, class_tranches=7, **given
    )


def basis(fixed, spot):
    terms = {"price": 60, "rate": 60, "adder": 20, "fixed_percent": fixed, "spot_percent": spot}
    return Basis(key="a|b", product="R", class_tranches=7, tranches=[0, 3, 3, 2], load=1, prices=2, **terms)


def line(key, amount, mwh=None, component="fixed", **more):
    return Line(
        key=key, component=component, customer_class="", title="", detail="", amount=amount, mwh=mwh, **more
    )


def test_spot_is_weighted_by_each_hours_load_and_tranches_and_only_rates_and_lines_are_rounded():
    def worked(load, fixed, spot):
        formula = PriceFormula(
            customer_class="*", fixed_percent=fixed, spot_percent=spot, adder=20, seasonal=True
        )
        terms = {"price": Decimal("60.10"), "factor": Decimal("1.05"), "formula": formula}
        return charges(figures(load), figures("10.004 -45 900"), [3, 1, 0], 7, **terms)

    # $63.105 is paid as $63.11. The spot cost is (3,000 × $30.004 - 500 × $25) / 7 = $11,073.142857….
    assert worked("1000 500 800", 90, 10) == [
        Charge("fixed", Fraction(450), *figures("63.11 28399.50")),
        Charge("spot", Fraction(50), *figures("22.15 1107.31")),
    ]
    assert worked("0 0 800", 0, 100) == [Charge("spot", Fraction(0), Decimal(0), Decimal(0))]
    assert rate(Decimal("60.10"), Decimal("1.0499")) == Decimal("63.10")
    for uneven in ("1 2", "1 2 3 4"):
        with pytest.raises(ValueError, match="zip"):
            worked(uneven, 100, 0)


def test_a_factor_applies_in_its_months_and_only_to_a_seasonal_class():
    assert [seasonal_factor(product(), month) for month in (5, 6, 8, 9)] == figures(
        "0.9581 1.118 1.118 0.9581"
    )
    assert seasonal_rates(product(), Decimal(60)) == {
        "Summer": Decimal("67.08"),
        "Other months": Decimal("57.49"),
    }
    for flat in (product("Industrial"), product(factors="")):
        assert (seasonal_factor(flat, 7), seasonal_rates(flat, Decimal(60))) == (1, {"All year": 60})


def test_a_line_says_what_it_was_worked_from():
    fixed, spot = (Charge(part, Fraction(2, 3), Decimal(5), Decimal(6)) for part in ("fixed", "spot"))
    lines = [
        energy_line(product(), basis(90, 10), charge, Decimal(factor), 72)
        for charge, factor in ((fixed, "1.118"), (fixed, 1), (spot, 1))
    ]
    assert [each.detail.removeprefix("June: 3 or 2 of 7 tranches for 72 hours; ") for each in lines] == [
        *("90% at $60.00 × 1.118", "90% at $60.00", "10% at the real-time price + $20.00")
    ]
    assert (lines[2].key, lines[2].mwh, lines[2].rate, lines[2].amount) == (
        "a|b|spot",
        Decimal("0.667"),
        5,
        6,
    )


@pytest.mark.parametrize(
    ("fixed", "spot", "energies"), [(90, 10, "2 2"), (100, 100, "2 0"), (30, 100, "6.667 0"), (0, 50, "4 4")]
)
def test_energy_that_is_priced_twice_counts_once(fixed, spot, energies):
    bases = {"a|b": basis(fixed, spot)}
    lines = [line(f"a|b|{part}", 1, 2, part) for part in ("fixed", "spot")]
    assert [with_energy(each, bases).energy for each in lines] == figures(energies)
    assert with_energy(line("other", 1, component="adjustment"), bases).energy is None


def test_a_later_invoice_bills_the_rest_of_each_line():
    first = [line("twice", 100, 10), line("same", 5, 1), line("gone", 40, 4), line("waits|x", 9, 1)]
    first += [line("meter", 3, component="adjustment"), line("true-up", 7, component="capacity")]
    second = [line("twice", 20, 2, billed_before=100, mwh_before=10)]
    issued = [Statement.model_construct(lines=lines) for lines in (first, second)]
    rest = differences([line("twice", 150, 15), line("same", 5, 1), line("new", 8, 2)], issued, ["waits"])
    assert [(each.key, each.billed_before, each.amount, each.mwh_before, each.mwh) for each in rest] == [
        ("twice", 120, 30, 12, 3),
        ("gone", 40, -40, 4, -4),
        ("true-up", 7, -7, None, None),
        ("new", 0, 8, None, 2),
    ]
