"""A rulebook's values as the engine takes them, for live and simulated auctions alike. Needs no Django."""

from auctions.rulebooks.rules import Rules
from bidding.engine.terms import ClosingRule, Decrement, Limit, Mechanism, Product, Setup


def setup_from(
    rules: Rules,
    seed: bytes,
    products: tuple[Product, ...],
    eligibility: dict[str, int],
    mechanism: str = "",
    limits: dict[str, tuple[Limit, ...]] | None = None,
) -> Setup:
    """A started auction gives its own `mechanism`; otherwise the rules choose."""
    key = Mechanism(mechanism or rules.mechanism(len(products)))
    if not key.traits.has_clock:
        return Setup(key, seed, products, eligibility, (), payment=rules.payment, limits=limits or {})
    return Setup(
        mechanism=key,
        seed=seed,
        products=products,
        eligibility=eligibility,
        decrements=tuple(Decrement(**dict(row)) for row in rules.decrements),
        closing=ClosingRule(rules.quiet_rounds, rules.free_percent),
    )
