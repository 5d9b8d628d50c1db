"""One auction whose every secret is a word or figure found nowhere else, and who may know each."""

import uuid
from datetime import date
from decimal import Decimal

import pytest
from django.core.files.base import ContentFile

from auctions.calendar.events import save_event
from auctions.products.editing import save_product
from bidding.bids.permission import ask_for_extension
from bidding.console import controls
from bidding.engine.terms import Decisions, SealedOffer
from bidding.messages import write_in_thread
from bidding.rounds.state import setup_of
from bidding.standing_bids import schedules
from bidding.start.starting import start_auction
from bidding.trading_desk.changes import set_costs, set_limits
from credit.calls.issuing import issue_call
from credit.models import MarginCall, MarginStatement, SurplusRequest
from credit.terms.setting import set_terms
from infosite import publishing, questions, subscriptions
from infosite.data_room.drafts import start_draft
from infosite.data_room.publishing import publish_draft
from infosite.data_room.selectors import drafts_of
from infosite.models import Document
from qualification import inquiries
from qualification.account_requests import approval
from qualification.associations import rulings
from qualification.associations.comments import comment
from qualification.credit import instrument_changes
from qualification.registration import sanctions
from qualification.security import wiring
from settlement.collateral.movements import post_collateral
from settlement.commission import decision
from settlement.contingency import offers, openings
from settlement.invoicing import invoices
from settlement.invoicing.disputes.changes import raise_dispute
from settlement.invoicing.payments import packets
from settlement.invoicing.payments.payees import set_payee
from settlement.models import ContractLine, Dispute, Exhibit, Opening
from settlement.reports import files
from settlement.reports.exhibits.changes import save_exhibit
from settlement.reports.full_report import CHECKLIST
from settlement.schedule.entries import add_entry, set_published
from settlement.schedule.selectors import entries_of
from tenants.actors import actor_in
from tenants.files import uploads
from tenants.models import ApiToken, Role, Tenant, Upload
from tenants.people import memberships
from tenants.people.identities import rename_company
from tenants.people.rights import set_rights
from tenants.safeguards.approvals import NeedsApproval
from tenants.safeguards.models import Proposal
from tenants.safeguards.proposals import propose
from tenants.sso.secret import seal
from tenants.sso.set_up import save_provider
from tests import margin
from tests.applications import Intake
from tests.contracts import contract, imported
from tests.programme import Programme, product_values
from tests.supply import NOVEMBER, accept_hours, complete, issue
from tickdown.demo.applicants import accept, sample_file

A_TEAM = {"bidder", "viewer"}
OVERSEERS = {"manager", "utility", "regulator"}
LIMITED_ROLES = (Role.CREDIT, Role.SETTLEMENT, Role.AUDITOR, Role.ADVOCATE)
INSIDE = A_TEAM | OVERSEERS | {"rival", "desk"}


class Scene:
    """Bidder A's secrets are watched. B is its rival, and U applied for nothing."""

    def __init__(self, programme):
        self.programme = programme
        a, south = programme.supplier("A", "Aardvark Energy"), Programme("south")
        self.actors = {
            "anonymous": None,
            "bidder": a,
            "viewer": programme.person("viewer", Role.VIEWER, a.company),
            "rival": programme.supplier("B"),
            "unregistered": programme.supplier("U"),
            "desk": programme.desk,
            "manager": programme.manager,
            "utility": programme.utility,
            "regulator": programme.regulator,
            **{role.value: programme.person(role.value, role) for role in LIMITED_ROLES},
            "other manager": south.manager,
            "other bidder": south.supplier("A"),
        }
        self._qualify(a)
        self._add_another_utility()
        self._fill_site()
        self._plan_auctions()
        self._set_provider()
        self._propose()
        write_in_thread(a, self.run.bidder("A"), "Whispered")
        memberships.invite(programme.manager, email="invited@example.org", name="Invitee", role=Role.UTILITY)
        schedules.leave(a, self.run.bidder("A"), {"P1": [SealedOffer(1, Decimal("61.83"))]})
        set_limits(a, self.run.bidder("A"), lowest_prices={"P1": Decimal("41.27")}, most_mw=None)
        set_costs(a, self.run.bidder("A"), {"P1": Decimal("52.93")})
        self.confirmation = "NONE"
        self.secrets = {
            "74.37": {"manager", "utility"},
            "73.19": {"manager"},
            "Proposed Name": {"manager"},
            "75.43": {"manager"},
            "7919": A_TEAM | {"manager"},
            "15919": INSIDE - {"desk"},
            "31.41": {"manager"},
            "2.7183": OVERSEERS,
            "Whispered": A_TEAM | {"desk"},
            "61.83": A_TEAM,
            "41.27": A_TEAM,
            "52.93": A_TEAM,
            "Invitee": {"manager"},
            "Aardvark": INSIDE,
            "Guarantee Giant": A_TEAM | {"manager", "utility"},
            "Energy statements": A_TEAM | {"manager", "utility"},
            "Redline": A_TEAM | {"manager", "utility"},
            "Wise Advisor": A_TEAM | {"manager"},
            **dict.fromkeys(("Wire Warren", "Return Roost", "Energy cash_tax_form"), A_TEAM | {"manager"}),
            "Twinned": OVERSEERS,
            "Mulled": OVERSEERS,
            "Murmured": {"manager", "regulator"},
            "Homespun": A_TEAM | {"manager", "utility"},
            "Downgraded": A_TEAM | {"manager"},
            "Inquisitive": {"manager"},
            "Limited Count": INSIDE - {"desk"},
            "Drafted Count": {"manager", "utility"},
            "Hushed": set(),
            "Hopeful Hydro": {"manager"},
            self.run.auction.secret: set(),
        }
        self.known_before_settlement = set(self.secrets)
        self.limited = {
            "credit": {"Aardvark", "Guarantee Giant", "Energy statements", "Redline", "Homespun", "2.7183"},
            "settlement": {"Drafted Count", "Limited Count"},
            "auditor": {"Aardvark", "Hopeful Hydro", "Drafted Count", "Limited Count"},
            "advocate": set(),
        }
        # Pages on which alone a role may see a secret.
        lists = {"bidders", "applications"}
        self.only_on = {
            ("Aardvark", "auditor"): {"tenant-log", "trail"},
            ("Aardvark", "rival"): lists | {"decision-notice"},
            ("Aardvark", "regulator"): lists | {"sanctions"},
        }

    def _qualify(self, a):
        manager = self.programme.manager
        products = [
            product_values("P1", 9000, "75.43", reservation_price=Decimal("73.19")),
            product_values("P2", 9000, "80.00"),
        ]
        rules = {
            "extensions_per_bidder": 1,
            "results_told": "on-acceptance",
            "standing_bids": True,
            "wiring_on_request": True,
            "cash_needs_papers": True,
            "decrements": [{"from_round": 1, "from_excess": 0, "percent": "2.7183"}],
        }
        plan = {"review": "before-close", "cut_ratio": Decimal("31.41")}
        self.intake = intake = Intake(self.programme, products=products, rules=rules, plan=plan)
        self.run = intake.run
        self.event = save_event(
            manager, intake.auction, title="Information session", on=intake.dates["prices"]
        )
        corrected, first = {"reservation_price": Decimal("74.37")}, intake.auction.products.first()
        save_product(manager, intake.auction, corrected, product=first, reason="It was not 73.19")
        instrument_changes.propose(
            a, intake.auction, kind="guaranty", wording="Shorter", redline=sample_file(a, "Redline")
        )
        instrument_changes.propose(
            a, intake.auction, kind="alternate-guaranty", wording="Homespun", redline=None
        )
        alternate = intake.auction.instrument_changes.get(wording="Homespun")
        instrument_changes.decide_on(self.programme.utility, alternate, accepted=True, comment="")
        intake.qualify(A={"relies_on": "guarantor", "guarantor": "Guarantee Giant"}, B={})
        wiring.request_instructions(a, intake.auction)
        wiring.send_instructions(manager, intake.application("A", 1), "Wire Warren")
        accept(
            manager,
            intake.part2(
                "A", 7919, advisors="Wise Advisor", security_kind="cash", cash_return="Return Roost"
            ),
        )
        intake.register(B=8000)
        inquiries.answer_enquiry(a, intake.auction, None, answer="Downgraded", document=None)
        case = intake.auction.association_cases.create(at=intake.auction.announced_at, grounds=["Twinned"])
        case.members.set([self.actors[key].company for key in ("rival", "unregistered")])
        comment(self.programme.regulator, intake.auction, "Mulled", case=case)
        comment(self.programme.regulator, intake.auction, "Murmured")
        rulings.rule_on_group(
            manager,
            intake.auction,
            members=[self.actors[key].company for key in ("rival", "unregistered")],
            excluded=[],
            affiliates=False,
            shares_caps=False,
            security_per_tranche=None,
            reason="None",
        )
        sanctions.impose(
            manager, intake.auction, self.actors["unregistered"].company, kind="warning", reason="Late"
        )

    def _add_another_utility(self):
        """It shares the auction, but none of the agreements or invoices is its own."""
        other, person = (
            self.programme.tenant.utilities.create(name="Zenith"),
            self.programme.person("zenith", Role.UTILITY).person,
        )
        set_rights(self.programme.manager, person, roles=[Role.UTILITY], utilities=[str(other.pk)])
        self.actors["another utility"] = actor_in(self.programme.tenant.slug, person)

    def readers_of(self, secret):
        """A limited role knows a secret only if it is listed for that role."""
        readers = self.secrets[secret] | {who for who, known in self.limited.items() if secret in known}
        is_shared = "utility" in readers and secret in self.known_before_settlement
        return readers | ({"another utility"} if is_shared else set())

    def _set_provider(self):
        """Nothing is fetched: no sign-in is taken that far."""
        addresses = dict.fromkeys(
            ["issuer", "authorization_endpoint", "token_endpoint"], "https://id.example"
        )
        client = {"client_id": "site", "sealed_secret": seal("Hushed"), "asks_second_factor": False}
        save_provider(self.programme.manager, configuration=addresses, **client)

    def _propose(self):
        tenants = Tenant.objects.filter(pk=self.programme.tenant.pk)
        tenants.update(second_approval=True)
        with pytest.raises(NeedsApproval) as caught:
            rename_company(self.programme.manager, self.actors["rival"].company, name="Proposed Name")
        propose(caught.value)
        tenants.update(second_approval=False)

    def _fill_site(self):
        tenant, manager = self.programme.tenant, self.programme.manager
        questions.ask(tenant, name="Inquisitive", email="q@example.org", question="Inquisitive asks when.")
        questions.draft_answer(manager, tenant.questions.get(), wording="When?", answer="Soon.")
        approval.request_account(tenant, company_name="Hopeful Hydro", phone="1", people=[])
        publishing.add_version(
            manager,
            Document(tenant=tenant, title="Rules", category="rules"),
            sample_file(manager, "Rules"),
            "",
        )
        subscriptions.subscribe(tenant, "s@example.org")
        published, _ = (
            start_draft(
                manager, uploads.store(manager, file), tenant.utilities.first().classes.first(), "monthly"
            )
            for heading in ("Limited Count", "Drafted Count")
            for file in [ContentFile(f"Month,{heading}\n2026-01,1".encode(), "counts.csv")]
        )
        publish_draft(manager, published, audience="qualified")

    def _plan_auctions(self):
        manager = self.programme.manager
        plan = {"name": "Foreseen", "on": date(2028, 1, 1), "has_day": False}
        load = {"utility": "Exampleton", "customer_class": "Commercial", "tranches": 5, "class_tranches": 20}
        add_entry(manager, plan | load | {"first_day": date(2028, 6, 1), "last_day": date(2029, 5, 31)})
        set_published(manager, published=True)

    def go_live(self):
        """Round 1 is finished, and A has bid in round 2."""
        run = self.run
        start_auction(self.programme.manager, run.auction)
        run.play(A={"P1": 6113, "P2": 1009}, B={"P1": 4000, "P2": 0})
        self.confirmation = run.bid("A", P1=5903, P2=1009).confirmation
        ask_for_extension(self.actors["bidder"], run.bidder("A"), 2)
        self.seed = setup_of(run.auction).seed.hex()
        self.secrets |= {
            "75.43": INSIDE,
            "6113": A_TEAM | {"manager"},
            "10113": OVERSEERS,
            "5903": A_TEAM,
            self.confirmation: A_TEAM | {"manager"},
            self.seed: set(),
        }
        self.known_before_settlement = set(self.secrets)

    def close(self):
        run = self.run
        run.bid("B", P1=3097, P2=0)
        run.tick()
        run.tick()
        run.control(controls.release, decisions=Decisions())
        assert run.auction.is_closed
        for secret in (
            "74.37",
            "73.19",
            "7919",
            "31.41",
            "6113",
            "5903",
            "Wise Advisor",
            self.confirmation,
            self.seed,
        ):
            self.secrets[secret] = self.secrets[secret] | {"manager", "regulator"}
        del self.only_on["Aardvark", "regulator"]
        self.secrets[self.run.auction.secret] = {"manager", "regulator"}
        # Under this rulebook the utility learns the winners only on acceptance.
        self.only_on["Aardvark", "utility"] = {
            "bidders",
            "applications",
            "application",
            "printed-application",
            "application-document",
            "assess",
            "decide-change",
            "sanction",
            "sanctions",
            "sanction-bidder",
        }

    def settle(self):
        """Accepted, signed and invoiced, with an offer out and nothing released."""
        programme, run, a = self.programme, self.run, self.actors["bidder"]
        files.save_assessment(
            programme.manager,
            run.auction,
            {"checklist": dict.fromkeys(CHECKLIST, True), "assessment": "Candid"},
        )
        document = uploads.store(programme.manager, ContentFile(b"Curve workings", "curves.txt"))
        save_exhibit(programme.manager, run.auction, title="Workpapers", document=document)
        files.transmit(programme.manager, run.auction)
        decision.record_order(programme.manager, run.auction, order="1", rejected=[])
        complete(run, "A")
        opening = Opening.of(programme.tenant).get()
        openings.pass_over(programme.manager, opening, "next-auction", "None")
        offers.send_offers(programme.manager, opening)
        accept_hours(programme, "Commercial", 1)
        set_payee(
            a, a.company, {"address": "Burrow Lane", "bank": "Termite Trust", "account_number": "8675309"}
        )
        invoice = issue(programme, "A")
        raise_dispute(a, invoice, line_index=0, reason="Quibbled", document=sample_file(a, "Quibbled"))
        bond = {"kind": "surety-bond", "amount": 900_000, "issuer": "Steadfast Surety"}
        post_collateral(programme.utility, a.company, bond | {"document": sample_file(a, "Steadfast Surety")})
        packets.ask_for_packet(programme.utility, NOVEMBER)
        packets.pack_waiting()
        adjustment = {
            "period": date(2027, 9, 1),
            "customer_class": "Commercial",
            "description": "Overlooked",
            "amount": 1,
        }
        invoices.add_adjustment(programme.utility, NOVEMBER, adjustment | {"company": a.company})
        self._call_margin()
        imported(programme, contract(supplier="Pangolin Power", price="58.37", last_day=date(2027, 5, 31)))
        self.secrets |= dict.fromkeys(("Pangolin", "58.37"), OVERSEERS)
        del self.only_on["Aardvark", "utility"]
        self.secrets |= {
            **{secret: {"manager", "regulator"} for secret in ("Candid", "Workpapers", "Curve workings")},
            "5903": A_TEAM | OVERSEERS,
            "Signed by A": A_TEAM | OVERSEERS,
            invoice.number: A_TEAM | {"manager", "utility"},
            **dict.fromkeys(("Burrow Lane", "Termite Trust", "8675309"), A_TEAM | {"manager", "utility"}),
            "Overlooked": {"manager", "utility"},
            "Quibbled": A_TEAM | {"manager", "utility"},
            "Steadfast Surety": A_TEAM | {"manager", "utility"},
            str(invoice.statement.lines[0].rate): INSIDE - {"desk"},
        }
        self._tell_limited_roles(invoice)

    def _call_margin(self):
        programme, a = self.programme, self.actors["bidder"]
        set_terms(programme.utility, margin.TERMS | {"independent": Decimal(9_000)})
        margin.curve(programme, {"2027": (50, 40)})
        margin.assess(programme, "A", 86_420_975, guarantor="Backstop Holdings", sp="A")
        call = issue_call(programme.utility, margin.party(programme).key, amount=Decimal(975_311))
        SurplusRequest.insert(
            company=a.company, payer=call.payer, statement=call.statement, amount=1, at=call.at
        )
        self.secrets |= dict.fromkeys(("86420975", "Backstop Holdings"), A_TEAM | {"manager", "utility"})

    def _tell_limited_roles(self, invoice):
        rate = str(invoice.statement.lines[0].rate)
        billing = {
            "Aardvark",
            rate,
            invoice.number,
            "Burrow Lane",
            "Termite Trust",
            "8675309",
            "Quibbled",
            "Overlooked",
        }
        credit = {
            "Aardvark",
            rate,
            "5903",
            "Signed by A",
            "Steadfast Surety",
            "86420975",
            "Backstop Holdings",
        }
        # A counterparty's page lists its open invoices.
        credit.add(invoice.number)
        contracts = {"5903", "Signed by A", "Pangolin", "58.37"}
        del self.only_on["Aardvark", "auditor"]
        self.limited["settlement"] |= billing | contracts
        self.limited["credit"] |= credit | contracts
        self.limited["auditor"] |= billing | credit | contracts
        # What the confidential report and its exhibits hold.
        self.limited["advocate"] = {
            secret for secret, readers in self.secrets.items() if "regulator" in readers
        }
        # An application says who signed it, in the same words as the agreement's sample file.
        self.known_before_settlement |= {rate, "Signed by A"}
        self.only_on["Signed by A", "another utility"] = {"application", "printed-application"}

    def arguments(self):
        """Values for each route parameter: A's own things, wherever it has any."""
        a, tenant, auction = self.actors["bidder"], self.programme.tenant, self.run.auction
        self.programme.token(a)
        first = {
            "product_id": auction.products,
            "utility_id": tenant.utilities,
            "class_id": tenant.utilities.first().classes,
            "membership_id": a.person.memberships,
            "invitation_id": tenant.invitations,
            "notice_id": a.person.notices,
            "token_id": ApiToken.of(tenant).filter(person=a.person),
            "request_id": tenant.account_requests,
            "change_id": auction.instrument_changes,
            "enquiry_id": auction.enquiries,
            "case_id": auction.association_cases,
            "group_id": auction.groups,
            "instrument_id": a.company.instruments.order_by("-for_delivery", "received_at"),
            "sanction_id": auction.sanctions,
            "document_id": tenant.documents,
            "data_set_id": tenant.data_sets,
            "revision_id": drafts_of(tenant),
            "post_id": tenant.posts,
            "question_id": tenant.questions,
            "subscriber_id": tenant.subscribers,
            "agreement_id": a.company.agreements,
            "opening_id": Opening.of(tenant),
            "offer_id": a.company.offers,
            "import_id": tenant.imports,
            "invoice_id": a.company.invoices,
            "dispute_id": Dispute.of(tenant),
            "adjustment_id": a.company.adjustments,
            "simulation_id": auction.simulations,
            "exhibit_id": Exhibit.of(tenant),
            "plan_id": tenant.planned_auctions,
            "entry_id": entries_of(tenant),
            "proposal_id": Proposal.of(tenant),
            "statement_id": MarginStatement.under(company=a.company),
            "call_id": MarginCall.of(tenant),
            "surplus_id": SurplusRequest.of(tenant),
            "curve_id": tenant.curves,
            "procurement_id": tenant.auctions.filter(is_imported=True),
            "batch_id": tenant.contract_imports,
            "line_id": ContractLine.of(tenant),
        }
        return {name: getattr(rows.first(), "pk", uuid.uuid4()) for name, rows in first.items()} | {
            "event_id": self.event.pk,
            "company_id": a.company.pk,
            "month": "2027-11",
            "step": "current-suppliers",
            "slug": tenant.slug,
            "auction_id": auction.pk,
            "bidder_id": self.run.bidder("A").pk,
            "application_id": [application.pk for application in a.company.applications.all()],
            "upload_id": [upload.pk for upload in Upload.of(tenant) if "Supplier B" not in upload.name],
            "code": self.confirmation,
            "number": 1,
            "key": "dayton",
            "lesson": "rollback",
            "measure": "rounds",
            "token": "not-a-token",
        }
