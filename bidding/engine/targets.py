"""The manager's power to lower a target."""

from bidding.engine.refusal import Refusal


def lower_targets(targets: dict[str, int], new_targets: dict[str, int]) -> dict[str, int]:
    for product, target in new_targets.items():
        if product not in targets:
            raise Refusal("bad-target", f"This auction has no product {product!r}.", product=product)
        if type(target) is not int or not 1 <= target < targets[product]:
            raise Refusal(
                "bad-target",
                f"A new tranche target for {product} must be a whole number, at least 1 and below "
                f"the current {targets[product]}.",
                product=product,
            )
    return targets | new_targets
