"""Two utilities that pay separately, seen by people whose rights are limited."""

import html
import re

import pytest
from django.core.files.base import ContentFile
from django.http import Http404
from django.urls import resolve

from settlement.agreements import lifecycle
from settlement.invoicing import invoices
from settlement.invoicing.hourly import imports
from settlement.invoicing.month import SettlementMonth
from settlement.invoicing.payments.payees import set_payee
from settlement.reports import files
from settlement.reports.full_report import CHECKLIST
from tenants.actors import actor_in
from tenants.errors import Refused
from tenants.files import uploads
from tenants.models import Role, Tenant
from tenants.people import memberships
from tenants.safeguards import proposals
from tenants.safeguards.models import Proposal
from tests.programme import product_values
from tests.reading import text_in, words
from tests.supply import NOVEMBER, accept, complete, hourly_file
from tests.tenants.safeguards.test_redirecting_payments import joined, proposed

BANK = {"address": "1 Elm St", "bank": "Termite Trust", "account_number": "11111"}


class TwoUtilities:
    """Aardvark serves only East, and Zebra only West."""

    def __init__(self, programme):
        self.programme, self.tenant = programme, programme.tenant
        self.aardvark, self.zebra = (
            programme.supplier("A", "Aardvark").company,
            programme.supplier("Z", "Zebra").company,
        )
        products = [product_values(name, 5, "60.00", utility=name) for name in ("East", "West")]
        rules = {"each_utility_pays": True, "load_cap_percent": 100}
        self.run = programme.auction(products, {"A": 5, "Z": 5}, rules=rules)
        self.run.play(A={"East": 5, "West": 0}, Z={"East": 0, "West": 5})
        accept(self.run)
        self.east, self.west = self.tenant.utilities.all()
        for key, utility in (("A", self.east), ("Z", self.west)):
            complete(self.run, key)
            set_payee(programme.utility, programme.supplier(key).company, BANK)
            self.load(utility, 1)

    def load(self, utility, mwh):
        actor = self.programme.utility
        file = uploads.store(actor, ContentFile(hourly_file(mwh), "hours.csv"))
        job = imports.queue_import(
            actor, file, utility=utility.name, customer_class="Commercial", month=NOVEMBER
        )
        imports.read_waiting()
        imports.accept(actor, job)

    def person(self, key, role, *utilities):
        email, limit = f"{key}@north.example", [str(each.pk) for each in utilities]
        memberships.invite(self.programme.system, email=email, name=key, role=role, utilities=limit)
        return joined(self.programme, email)

    def digests(self, *companies):
        month = SettlementMonth(self.tenant, NOVEMBER)
        return {each: month.statement(each).digest for each in month.accounts if each.company in companies}

    def issue(self, *companies):
        return invoices.issue_together(self.programme.utility, NOVEMBER, self.digests(*companies))

    def review(self, actor, *companies):
        page, drafts = (
            self.tenant.url("issue-month", NOVEMBER),
            [each.key for each in self.digests(*companies)],
        )
        return self.programme.client(actor).post(page, {"drafts": drafts})


@pytest.fixture
def scene(programme):
    return TwoUtilities(programme)


def crawl(client):
    """The text of every page within reach of Home. No link or button may lead to a refusal."""
    found, waiting = {}, [("/t/north/", "")]
    while waiting:
        url, source = waiting.pop()
        if url in found or re.search(r"\.pdf$|/pdf/|/info/|/events/|/auctions/.*/(guide|backup)", url):
            continue
        response = client.get(url)
        found[url] = text_in(response.getvalue()) if response.status_code < 400 else f"DEAD from {source}"
        if response.get("Content-Type", "").startswith("text/html"):
            links = re.findall(r'(?:href|action)="(/t/north/[^"#?]*)', found[url])
            waiting += [(html.unescape(link), url) for link in links]
    dead = {url: text for url, text in found.items() if text.startswith("DEAD")}
    assert not dead, "\n".join(f"{url} {text}" for url, text in dead.items())
    return found


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("role", "only_east", "reads_invoices"),
    [
        (Role.CREDIT, False, False),
        (Role.SETTLEMENT, False, True),
        (Role.AUDITOR, False, True),
        (Role.ADVOCATE, False, False),
        (Role.CREDIT, True, False),
        (Role.SETTLEMENT, True, True),
        (Role.UTILITY, True, True),
    ],
)
def test_a_limited_person_is_offered_only_pages_that_open(scene, role, only_east, reads_invoices):
    own, other = scene.issue(scene.aardvark, scene.zebra)
    scene.load(scene.east, 2)
    scene.load(scene.west, 2)
    pages = crawl(scene.programme.client(scene.person("limited", role, *[scene.east] * only_east)))
    naming = {resolve(url).url_name for url, text in pages.items() if own.number in text}
    if role == Role.CREDIT:
        # A counterparty's page lists its open invoices, without opening them.
        assert naming == {"counterparty"}
    else:
        assert bool(naming) == reads_invoices
    if only_east:
        hidden = (other.number, str(scene.zebra.agreements.get().pk))
        assert not [url for url, text in pages.items() if any(each in text for each in hidden)]
        assert not [url for url, text in pages.items() if "Zebra" in text and "/auctions/" not in url]


def test_limits_hold_in_pages_downloads_the_api_and_the_services(scene):
    programme, url = scene.programme, scene.tenant.url
    clerk, analyst = scene.person("clerk", Role.SETTLEMENT, scene.east), scene.person("analyst", Role.CREDIT)
    auditor, pages = scene.person("auditor", Role.AUDITOR), programme.client(clerk)
    month = words(pages.get(url("month", NOVEMBER)))
    assert "Aardvark" in month and "Zebra" not in month and "West" not in month
    for actor, company in ((clerk, scene.zebra), (analyst, scene.aardvark), (auditor, scene.aardvark)):
        with pytest.raises(Http404):
            invoices.issue_together(actor, NOVEMBER, scene.digests(company))
    for refused in (
        lambda: set_payee(clerk, scene.aardvark, BANK | {"account_number": "22222"}),
        lambda: lifecycle.add_costs(clerk, scene.aardvark.agreements.get(), costs=1, reason="Late"),
        lambda: imports.discard(clerk, scene.tenant.imports.get(utility="West")),
        lambda: memberships.add_company(auditor, "Auditor Power"),
    ):
        with pytest.raises(Http404):
            refused()

    (own,), (other,) = (
        invoices.issue_together(clerk, NOVEMBER, scene.digests(scene.aardvark)),
        scene.issue(scene.zebra),
    )
    assert [pages.get(url("invoice-xlsx", each.pk)).status_code for each in (own, other)] == [200, 404]
    assert [pages.get(url("payee", each.company_id)).status_code for each in (own, other)] == [200, 404]
    payable = text_in(pages.get(url("payable", NOVEMBER)).content)
    assert own.number in payable and other.number not in payable
    api = programme.api(clerk)
    assert [each["number"] for each in api.get("/api/v1/invoices/").json()] == [own.number]

    # The same token and session follow a change of rights.
    change = {"duties": "credit", "utilities": [scene.west.pk]}
    programme.client(programme.manager).post(url("duties", clerk.person.memberships.get().pk), change)
    assert actor_in("north", clerk.person).utilities == {str(scene.west.pk)}
    assert api.get("/api/v1/invoices/").status_code == pages.get(url("invoices")).status_code == 404
    agreements = (company.agreements.get() for company in (scene.aardvark, scene.zebra))
    assert [pages.get(url("agreement", each.pk)).status_code for each in agreements] == [404, 200]


def test_issuing_waits_for_someone_who_could_issue_the_same_invoices(scene):
    programme = scene.programme
    clerk, colleague = (scene.person(key, Role.SETTLEMENT, scene.east) for key in ("clerk", "colleague"))
    outsiders = scene.person("west", Role.SETTLEMENT, scene.west), scene.person("analyst", Role.CREDIT)
    Tenant.objects.update(second_approval=True)
    scene.issue(scene.zebra)
    Tenant.objects.update(approves_invoices=True)

    review = scene.review(clerk, scene.aardvark)
    assert "Submit for dual approval" in words(review)
    sent = {
        "drafts": [each.key for each in scene.digests(scene.aardvark)],
        "checked": review.context["checked"],
    }
    sent |= dict(re.findall(r'name="(warned)" value="([^"]*)"', page := review.content.decode()))
    sent |= dict.fromkeys(re.findall(r'<label for="([^"]+)">Reason for override', page), "It is meant")
    programme.client(clerk).post(review.request["PATH_INFO"], sent)
    proposal = Proposal.of(scene.tenant).get()
    assert not scene.aardvark.invoices.exists()
    for outsider in outsiders:
        assert not proposals.proposals_for(outsider) and not outsider.person.notices.exists()
        with pytest.raises(Http404):
            proposals.approve(outsider, proposal)
    assert "requests your approval" in words(programme.client(colleague).get("/t/north/"))
    proposals.approve(colleague, proposal)
    assert scene.aardvark.invoices.count() == 1

    # An approval is for the account that its approver saw.
    scene.load(scene.east, 2)
    proposal = proposed(invoices.issue_together, clerk, NOVEMBER, scene.digests(scene.aardvark))
    set_payee(programme.system, scene.aardvark, BANK | {"account_number": "22222"})
    with pytest.raises(Refused, match="out of date"):
        proposals.approve(colleague, proposal)


def test_the_page_for_issuing_names_an_account_that_changed_since_the_last_payment(scene):
    utility, today = scene.programme.utility, scene.run.auction.date

    def named(mwh):
        scene.load(scene.east, mwh)
        return re.findall(
            r"The bank account of (\w+) has changed",
            words(scene.review(utility, scene.aardvark, scene.zebra)),
        )

    (first,) = scene.issue(scene.aardvark)
    invoices.mark_paid(utility, first, paid_on=today, reference="Wire")
    set_payee(utility, scene.aardvark, BANK | {"address": "2 Oak St"})
    assert named(2) == []
    set_payee(utility, scene.aardvark, BANK | {"account_number": "22222"})
    page = words(scene.review(utility, scene.aardvark))
    assert "ending in 1111" in page and "ending in 2222" in page and "Utility Person changed it" in page
    (second,) = scene.issue(scene.aardvark)
    set_payee(utility, scene.zebra, BANK | {"bank": "Other Bank"})
    assert named(3) == ["Aardvark", "Zebra"]
    invoices.mark_paid(utility, second, paid_on=today, reference="Wire")
    assert named(4) == ["Zebra"]


def test_an_advocate_gets_a_report_only_once_it_is_transmitted(scene, monkeypatch):
    monkeypatch.setattr(files, "to_pdf", lambda page, **_: page.encode())
    advocate, auction = scene.person("advocate", Role.ADVOCATE), scene.run.auction
    client, report = scene.programme.client(advocate), scene.run.url("transmitted-report.pdf", 1)
    assessment = {"checklist": dict.fromkeys(CHECKLIST, True), "assessment": "Candid"}
    files.save_assessment(scene.programme.manager, auction, assessment)
    assert client.get(report).status_code == 404
    files.transmit(scene.programme.manager, auction)
    assert report in client.get(advocate.person.notices.get().link).content.decode()
    assert b"Candid" in client.get(report).content
    with pytest.raises(Refused, match="cannot hold any other role"):
        memberships.grant(scene.programme.system, advocate.person, Role.REGULATOR)
