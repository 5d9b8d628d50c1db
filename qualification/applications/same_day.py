"""One Part 1 for all auctions on the same day, where their rules say so.

It is filed, reviewed and decided in whichever of them the applicant chooses. When the decision is sent, each
of the others gets a copy, so that everything which follows reads only its own auction.
"""

from auctions.models import Auction
from qualification.models import Application, Submission
from tenants.models import Company

ASSESSMENT = ("needs_reference", "needs_guaranty", "guaranty_per_tranche", "assessed_cap", "assessment")


def auctions_sharing_part1(auction: Auction) -> list[Auction]:
    """The others that are still taking bidders."""
    if not (auction.rules.part1_covers_same_day and auction.is_real):
        return []
    others = Auction.of(auction.tenant).filter(
        date=auction.date,
        kind=Auction.Kind.REAL,
        status=Auction.Status.PREPARING,
        announced_at__isnull=False,
    )
    return [
        other
        for other in others.exclude(pk=auction.pk).order_by("created_at", "name")
        if other.rules.part1_covers_same_day
    ]


def filed_elsewhere(auction: Auction, company: Company) -> Application | None:
    """Its Part 1 in another auction, whose decision will apply to this one."""
    if not (others := auctions_sharing_part1(auction)):
        return None
    submitted = company.applications.filter(part=1, submissions__number=1)
    if submitted.filter(auction=auction).exists():
        return None
    return submitted.filter(auction__in=others, sent_at=None).first()


def copy_to(auction: Auction, original: Application) -> Application | None:
    """None if the company has submitted a Part 1 there too. The copy takes the place of any draft."""
    copy, _ = auction.applications.get_or_create(company=original.company, part=1)
    if copy.submissions.exists():
        return None
    for name in ("status", "answers", "later_contacts", "decision_reason", "sent_at", *ASSESSMENT):
        setattr(copy, name, getattr(original, name))
    copy.original, copy.only_sections = original, None
    copy.save()
    for each in original.submissions.all():
        kept = {name: getattr(each, name) for name in ("number", "at", "by", "receipt", "answers", "shown")}
        Submission(application=copy, **kept).save()
    return copy


def twins_of(application: Application) -> list[Application]:
    """The same Part 1 in other auctions that have not started."""
    original = application.original or application
    twins = (each for each in (original, *original.copies.order_by("auction__name")) if each != application)
    return [each for each in twins if each.auction.is_preparing]
