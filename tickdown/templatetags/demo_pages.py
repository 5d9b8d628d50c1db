from dataclasses import dataclass, replace
from decimal import Decimal

from django import template
from django.template.context import Context

from auctions.models import Auction
from bidding.models import Round
from bidding.status import State
from formats.values.text import listed, money
from tenants.models import Role
from tickdown.demo import cast, scenarios, visitor

register = template.Library()
register.filter("scenario", scenarios.scenario_of)


@register.simple_tag
def demo_roles() -> list[tuple[str, str]]:
    return [(key, role.label) for key, (role, _) in cast.ROLES.items()]


@register.simple_tag
def demo_passphrase() -> str:
    return cast.PASSPHRASE


@register.simple_tag
def demo_costs(auction: Auction) -> list[tuple[str, Decimal]]:
    """Something for the visitor to bid against."""
    return list(visitor.costs(auction).items())


@dataclass(frozen=True, slots=True)
class Prompt:
    text: str
    label: str = ""
    url: str = ""
    style: str = "small"


@register.simple_tag(takes_context=True)
def demo_prompt(context: Context) -> Prompt | None:
    if prompt := _prompt(context):
        return replace(prompt, label=context["auction"].worded(prompt.label))
    return None


def _prompt(context: Context) -> Prompt | None:
    """What the visitor can do next, on a page that follows the clock."""
    actor, auction, status, view = (context.get(name) for name in ("actor", "auction", "status", "view"))
    if not (actor and auction and status and scenarios.scenario_of(auction)):
        return None
    if actor.has(Role.HELP_DESK):
        return Prompt(f"Bea Bidder of {cast.VISITOR} has the passphrase “{demo_passphrase()}”.")
    if not actor.has(Role.BIDDER, Role.MANAGER):
        return None
    if auction.ended_at or status.state is State.OUT:
        again = actor.url("demo-again", auction.pk)
        return Prompt("This auction is over for you.", "Play again", again, "small primary")
    text = _advice(auction) if actor.company else "All bidders are robots unless you enter as the bidder."
    if auction.is_preparing:
        start = actor.url("demo-start", auction.pk) if actor.company else ""
        return Prompt(
            text, f"I am ready: {'start' if auction.rules.has_clock else 'open'} round 1", start, "primary"
        )
    skip = actor.url("demo-skip", auction.pk, status.round.number)
    if status.state is State.WAITING:
        return Prompt(text, "Open the round now", skip)
    if status.round.stage == Round.Stage.HELD and actor.company:
        return Prompt(text, "The round is held: let it close", skip)
    if status.round.is_calculating:
        return Prompt(text, "Publish the results now", skip)
    if status.state is State.OPEN and (not view or view.confirmed or not view.due_to_bid):
        return Prompt(text, "End the round now", skip)
    if status.state is State.OPEN and actor.company and context.get("step") == "enter":
        return Prompt(text, "Suggest a bid", actor.url("demo-suggest", auction.pk), "small primary")
    return Prompt(text)


def _advice(auction: Auction) -> str:
    costs = demo_costs(auction)
    if len(costs) > 4:
        each = f"{visitor.COST_SHARE:.0%} of its starting price"
    else:
        each = listed(f"{money(cost)} on {code}" for code, cost in costs)
    return f"Your rivals are robots. Assume that supplying a tranche costs you {each}."
