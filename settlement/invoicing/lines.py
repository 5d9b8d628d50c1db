"""An invoice's lines for energy, and what remains of any line after earlier invoices."""

from collections import defaultdict
from collections.abc import Collection
from decimal import Decimal

from auctions.models import Product
from formats.values.text import money, plain, rounded
from settlement.arithmetic import Charge
from settlement.invoicing.statement import Basis, Line, Statement


def energy_line(product: Product, basis: Basis, charge: Charge, factor: Decimal, hours: int) -> Line:
    held = " or ".join(str(n) for n in dict.fromkeys(basis.tranches) if n)
    share = f"{product.auction}: {held} of {product.class_tranches} tranches for {hours} hours"
    seasonal = f" × {factor}" if factor != 1 else ""
    terms = {
        "fixed": f"{plain(basis.fixed_percent)}% at {money(basis.price)}{seasonal}",
        "spot": f"{plain(basis.spot_percent)}% at the real-time price + {money(basis.adder)}",
    }
    return Line(
        key=f"{basis.key}|{charge.component}",
        component=charge.component,
        customer_class=product.customer_class,
        title=f"{product.code} ({product.utility}), {charge.component}",
        detail=f"{share}; {terms[charge.component]}",
        mwh=rounded(charge.mwh, 3),
        rate=charge.rate,
        amount=charge.amount,
    )


def differences(
    lines: list[Line], issued: list[Statement], waiting: Collection[str], *, by_mwh: Collection[str] = ()
) -> list[Line]:
    """Each line as it now stands less what was billed, so that the invoices add up to the corrected total.

    A line whose key starts with one of `waiting` cannot be worked out, and stands as it was billed.
    One whose key starts with one of `by_mwh` is the change in MWh times the rate, rounded by itself.
    """
    billed: defaultdict[str, Decimal] = defaultdict(Decimal)
    last: dict[str, Line] = {}
    for line in (line for statement in issued for line in statement.lines):
        if line.component != "adjustment" and not line.key.startswith(tuple(waiting)):
            billed[line.key] += line.amount
            last[line.key] = line
    now = {key: _ended(line) for key, line in last.items()} | {line.key: line for line in lines}
    rests = (_less(line, billed[key], last.get(key), by_mwh) for key, line in now.items())
    return [line for line in rests if line.amount]


def _ended(line: Line) -> Line:
    mwh = None if line.mwh is None else Decimal("0.000")
    return line.model_copy(
        update={"amount": Decimal("0.00"), "mwh": mwh, "detail": "No longer in force this month"}
    )


def _less(line: Line, billed: Decimal, last: Line | None, by_mwh: Collection[str]) -> Line:
    rest = {"billed_before": billed, "amount": line.amount - billed}
    if last and last.month_mwh is not None and line.mwh is not None:
        rest |= {"mwh_before": last.month_mwh, "mwh": line.mwh - last.month_mwh}
        # A spot line has no one rate, and a line that has ended gives back exactly what was billed.
        has_one_rate = line.component == "fixed" and line.rate == last.rate
        if line.key.startswith(tuple(by_mwh)) and has_one_rate and line.rate and line.mwh:
            rest["amount"] = rounded(rest["mwh"] * line.rate)
    return line.model_copy(update=rest)


def with_energy(line: Line, bases: dict[str, Basis]) -> Line:
    if line.mwh is None:
        return line
    basis = bases[line.key.rpartition("|")[0]]
    if basis.fixed_percent + basis.spot_percent == 100:
        energy = line.mwh
    elif line.component == "spot" and basis.fixed_percent:
        energy = Decimal("0.000")
    else:
        energy = rounded(line.mwh * 100 / (basis.fixed_percent or basis.spot_percent), 3)
    return line.model_copy(update={"energy": energy})
