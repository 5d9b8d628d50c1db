"""The demo's past, played through the real services with the clock set back."""

from datetime import datetime, time, timedelta

import time_machine
from django.utils import timezone

from auctions.models import Auction
from auctions.preset_rules import presets
from auctions.products import save_product
from auctions.registration import register_directly
from auctions.setup import create_auction
from bidding import clock
from bidding.models import Heartbeat, Plan
from bidding.starting import change_plan, start_auction
from bidding.stored import current_round
from tickdown.demo import cast
from tickdown.demo.scenarios import SCENARIOS, add_robots, month_start, product_values


def play_through(auction: Auction, traveller: time_machine.Traveller) -> None:
    manager = cast.actor("manager")
    add_robots(auction, SCENARIOS[0])
    change_plan(manager, auction, {"review": Plan.Review.NEVER})
    start_auction(manager, auction, phrase="river otter at noon")
    while (round := current_round(auction)) and round.due_at:
        traveller.move_to(round.due_at)
        Heartbeat.objects.update_or_create(pk=1, defaults={"at": round.due_at})
        clock.advance(auction.pk)
    Heartbeat.objects.all().delete()
    auction.refresh_from_db()


def create_history() -> None:
    manager, scenario = cast.actor("manager"), SCENARIOS[0]
    preset = presets()[scenario.preset]
    day = timezone.localdate() - timedelta(days=1)
    with time_machine.travel(datetime.combine(day, time(10), manager.tenant.zone), tick=False) as traveller:
        auction = create_auction(
            manager, name="Yesterday's auction", date=day, rulebook_name=preset.name, rules=preset.rules
        )
        for values in product_values(scenario, month_start(day, 3)):
            save_product(manager, auction, values)
        for name, eligibility in zip((cast.VISITOR, *cast.RIVALS), scenario.eligibilities, strict=False):
            register_directly(manager, auction, cast.company(name), eligibility)
        play_through(auction, traveller)
