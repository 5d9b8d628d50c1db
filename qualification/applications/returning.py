"""Using an earlier Part 1 again, or at least its answers."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from auctions.models import Auction
from qualification.contacts.named import present_answers
from qualification.models import Application
from tenants.models import Company

# What a bidder that confirms must still do, by the rulebook's kind of reuse.
ASKED_AGAIN = {
    "as-it-stands": [],
    "with-new-financials": ["credit"],
    "shortened-form": ["credit", "certifications", "authority"],
}
_ATTESTED = {"credit": ("statements_current",), "certifications": ("certify_",), "authority": ("can_bind",)}
_LASTING = ("advisors", "security_kind", "security_issuer", "cash_tax_form", "cash_return")


@dataclass(frozen=True, slots=True)
class Earlier:
    application: Application
    reusable: bool

    def answers(self, asked_again: list[str]) -> dict[str, Any]:
        """The earlier answers, without attestations, and without documents if too old to reuse."""
        dropped = [start for section in asked_again for start in _ATTESTED[section]]
        if not self.reusable:
            dropped = [start for starts in _ATTESTED.values() for start in starts] + ["statements"]
        return {
            name: value
            for name, value in present_answers(self.application).items()
            if name.endswith("_why") or not name.startswith(tuple(dropped))
        }


def earlier_part1(auction: Auction, company: Company) -> Earlier | None:
    accepted = company.applications.filter(part=1, status=Application.Status.ACCEPTED, sent_at__isnull=False)
    earlier = (
        accepted.filter(auction__date__lte=auction.date)
        .exclude(auction=auction)
        .order_by("auction__date")
        .last()
    )
    if earlier:
        return Earlier(earlier, _may_reuse(earlier.auction, auction))
    submitted = _last_submitted(auction, company, 1)
    return Earlier(submitted, reusable=False) if submitted else None


def earlier_part2_answers(auction: Auction, company: Company) -> dict[str, Any]:
    """The answers that carry over. The offer, amounts, signed documents and certifications do not."""
    earlier = _last_submitted(auction, company, 2)
    said = earlier.submitted if earlier else {}
    return {name: value for name, value in said.items() if name in _LASTING or name.endswith("_why")}


def _last_submitted(auction: Auction, company: Company, part: int) -> Application | None:
    submitted = company.applications.filter(part=part, submissions__number=1).exclude(auction=auction)
    return submitted.order_by("auction__date").last()


def _may_reuse(then: Auction, now: Auction) -> bool:
    rules = now.rules
    if rules.reuse == "never":
        return False
    if rules.reuse_within_days and (now.date - then.date).days > rules.reuse_within_days:
        return False
    if rules.reuse_year_starts and _year(then.date, rules.reuse_year_starts) != _year(
        now.date, rules.reuse_year_starts
    ):
        return False
    return not rules.reuse_same_delivery or bool(_periods(now) & _periods(then))


def _year(day: date, first_month: int) -> int:
    return day.year - (day.month < first_month)


def _periods(auction: Auction) -> set[tuple[date, date]]:
    return set(auction.products.values_list("first_day", "last_day"))
