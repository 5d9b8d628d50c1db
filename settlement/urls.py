from django.urls import include, path, register_converter

from settlement.agreements import correction_views as agreements_correction_views
from settlement.agreements import default_views, sanction_views, views
from settlement.collateral import correction_views as collateral_correction_views
from settlement.collateral import movement_views
from settlement.collateral import views as collateral_views
from settlement.commission import correction_views as commission_correction_views
from settlement.commission import views as outcome
from settlement.contingency import views as contingency_views
from settlement.invoicing import month_views as months
from settlement.invoicing import views as invoices
from settlement.invoicing.capacity import views as capacity
from settlement.invoicing.disputes import views as disputes
from settlement.invoicing.forms import MonthConverter
from settlement.invoicing.hourly import month_views
from settlement.invoicing.hourly import views as hours
from settlement.invoicing.payments import correction_views as payments_correction_views
from settlement.invoicing.payments import payee_views
from settlement.reports import benchmark_views, correction_views, files, transmitted_views
from settlement.reports import views as reports
from settlement.reports.exhibits import views as exhibits
from settlement.supply import views as supply
from tenants.access import Routes

in_auction = [
    path("benchmark/", benchmark_views.seal, name="benchmark"),
    path("report/", reports.report, name="report"),
    path("report/assessment/", reports.assess, name="assess-auction"),
    path("report/transmit/", reports.transmit, name="transmit"),
    path("report/amend/", correction_views.report, name="amend-report"),
    *(
        path(
            f"report/editions/<int:number>/{name}",
            correction_views.earlier_edition,
            {"name": name},
            name=f"earlier-{name}",
        )
        for name in (files.PDF, files.PUBLIC_PDF, files.WORKBOOK)
    ),
    path("report/exhibits/", exhibits.overview, name="exhibits"),
    path("report/exhibits/new/", exhibits.edit, name="attach-exhibit"),
    path("report/exhibits/<uuid:exhibit_id>/", exhibits.download, name="exhibit"),
    path("report/exhibits/<uuid:exhibit_id>/correct/", exhibits.edit, name="correct-exhibit"),
    path("report/exhibits/<uuid:exhibit_id>/remove/", exhibits.remove, name="remove-exhibit"),
    path("report/transmitted/<uuid:exhibit_id>/", transmitted_views.exhibit, name="transmitted-exhibit"),
    *(
        path(
            f"report/transmitted/<int:number>/{name}",
            transmitted_views.report_file,
            {"name": name},
            name=f"transmitted-{name}",
        )
        for name in transmitted_views.FILES
    ),
    path("report/charts/<int:number>.svg", reports.chart, name="report-chart"),
    *(
        path(f"report/{name}", reports.report_file, {"name": name}, name=name)
        for name in (files.PDF, files.PUBLIC_PDF, files.WORKBOOK)
    ),
    path("report/bundle.zip", reports.bundle, name="bundle"),
    path("report/draws/", reports.draws, name="draws"),
    path("sanctions/", sanction_views.overview, name="sanctions"),
    path("sanctions/<uuid:bidder_id>/", sanction_views.impose, name="sanction-bidder"),
    path("sanctions/<uuid:sanction_id>/withdraw/", sanction_views.withdraw, name="withdraw-sanction"),
    path("outcome/", outcome.outcome, name="outcome"),
    path("outcome/notice.pdf", outcome.result_notice, name="result-notice"),
    path("outcome/order/", outcome.record_order, name="record-order"),
    path("outcome/order/correct/", commission_correction_views.order, name="correct-order"),
    path("outcome/order/copy/", outcome.order_document, name="order-document"),
    path("outcome/release-prices/", outcome.release, {"names": False}, name="release-prices"),
    path("outcome/release-names/", outcome.release, {"names": True}, name="release-names"),
]

one_agreement = [
    path("", views.agreement, name="agreement"),
    path("confirmation.pdf", views.confirmation, name="award-confirmation"),
    path("signed/", views.signed_copy, name="signed-copy"),
    path("sign/", views.sign, name="sign"),
    path("credit/", views.credit, name="record-credit"),
    path("credit/correct/", agreements_correction_views.credit, name="correct-credit"),
    path("security/", views.security, name="delivery-security"),
    path("unsigned/", views.fail, {"default": False}, name="declare-unsigned"),
    path("unsigned/correct/", agreements_correction_views.ending, name="withdraw-ending"),
    path("forfeiture/", views.decide_forfeiture, name="decide-forfeiture"),
    path("default/", views.fail, {"default": True}, name="declare-default"),
    path("default/correct/", default_views.correct, name="correct-default"),
    path("default/withdraw/", default_views.withdraw, name="withdraw-default"),
    path("costs/paid/", default_views.payment, name="pay-costs"),
    path("costs/", views.costs, name="add-costs"),
]

one_opening = [
    path("", contingency_views.opening, name="opening"),
    path("into/<uuid:auction_id>/", contingency_views.rebid, name="rebid"),
    path("supplemental/", contingency_views.supplemental, name="supplemental"),
    path("offer/", contingency_views.send_offers, name="send-offers"),
    path("take/", contingency_views.take_best, name="take-best"),
    path("after/<slug:step>/", contingency_views.pass_over, name="pass-over"),
]

one_import = [
    path("", hours.reading, name="import"),
    path("chart.svg", hours.chart, name="import-chart"),
    path("original/", hours.original, name="import-original"),
    path("again/", hours.upload, name="import-again"),
    path("match/", month_views.match, name="match-series"),
    path("reread/", month_views.reread, name="reread-import"),
    path("accept/", hours.accept, name="accept-import"),
    path("discard/", hours.discard, name="discard-import"),
]

one_counterparty = [
    path("", collateral_views.counterparty, name="collateral"),
    path("new/", movement_views.post, name="post-collateral"),
]

one_instrument = [
    path("", collateral_views.instrument, name="instrument"),
    path("amend/", movement_views.amend, name="amend-collateral"),
    path("return/", movement_views.give_back, name="return-collateral"),
    path("draw/", movement_views.draw, name="draw-collateral"),
    path("movements/<int:number>/document/", collateral_views.document, name="collateral-document"),
    path("movements/<int:number>/reverse/", movement_views.reverse, name="reverse-movement"),
]

one_dispute = [
    path("document/", disputes.document, name="dispute-document"),
    path("withdraw/", disputes.withdraw, name="withdraw-dispute"),
    path("decide/", disputes.decide, name="decide-dispute"),
    path("reopen/", disputes.reopen, name="reopen-dispute"),
]

register_converter(MonthConverter, "month")
invoicing: Routes = [
    path("", invoices.index, name="invoices"),
    path("hours/new/", hours.upload, name="upload-hours"),
    path("hours/<uuid:import_id>/", include(one_import)),
    path("<month:month>/", invoices.month, name="month"),
    path("<month:month>/hours/", month_views.check, name="check-hours"),
    path("<month:month>/hours/new/", month_views.add, name="add-hours"),
    path("<month:month>/adjust/", invoices.adjust, name="adjust"),
    path("<month:month>/drafts/<uuid:company_id>/", invoices.draft, name="draft"),
    path("<month:month>/drafts/<uuid:company_id>/<uuid:utility_id>/", invoices.draft, name="draft"),
    path("<month:month>/issue/", months.issue, name="issue-month"),
    path("<month:month>/payments/", months.pay, name="pay-month"),
    path("<month:month>/payable.xlsx", months.payable, name="payable"),
    path("<month:month>/zip/", months.packet, name="packet"),
    path("<month:month>/invoices.zip", months.packet_file, name="packet-file"),
    path("<month:month>/capacity/", capacity.month, name="obligations"),
    path("capacity/", capacity.index, name="capacity"),
    path("capacity/prices/", capacity.prices, name="final-prices"),
    path("capacity/obligations/", capacity.upload, name="upload-obligations"),
    path("capacity/obligations.xlsx", capacity.sheet, name="obligation-sheet"),
    path("payees/", payee_views.index, name="payees"),
    path("payees/<uuid:company_id>/", payee_views.payee, name="payee"),
    path("payees/<uuid:company_id>/edit/", payee_views.edit, name="edit-payee"),
    path("adjustments/<uuid:adjustment_id>/remove/", invoices.remove_adjustment, name="remove-adjustment"),
    path("<uuid:invoice_id>/", invoices.invoice, name="invoice"),
    *(
        path(f"<uuid:invoice_id>.{kind}", invoices.invoice, {"extension": kind}, name=f"invoice-{kind}")
        for kind in ("pdf", "xlsx")
    ),
    path("<uuid:invoice_id>/payment/", invoices.pay, name="pay"),
    path("<uuid:invoice_id>/payment/correct/", payments_correction_views.payment, name="correct-payment"),
    path(
        "<uuid:invoice_id>/payments/<int:number>/correct/",
        payments_correction_views.payment,
        name="correct-payment",
    ),
    path("<uuid:invoice_id>/dispute/", disputes.new, name="dispute"),
    path("disputes/<uuid:dispute_id>/", include(one_dispute)),
]

urlpatterns = [
    path("invoices/", include(invoicing)),
    path("reports/", transmitted_views.index, name="transmitted"),
    path("auctions/<uuid:auction_id>/", include(in_auction)),
    path("supply/contracts/", include("settlement.contracts.urls")),
    path("supply/", include("settlement.costs.urls")),
    path("supply/", supply.supply, name="supply"),
    path("supply/schedule/", include("settlement.schedule.urls")),
    *(
        path(f"supply/plan.{kind}", supply.supply_file, {"extension": kind}, name=f"supply-{kind}")
        for kind in ("csv", "xlsx")
    ),
    path("supply/agreements/<uuid:agreement_id>/", include(one_agreement)),
    path("supply/open/<uuid:opening_id>/", include(one_opening)),
    path("supply/offers/<uuid:offer_id>/", contingency_views.answer_offer, name="answer-offer"),
    path("collateral/<uuid:company_id>/", include(one_counterparty)),
    path("collateral/<uuid:company_id>/<uuid:utility_id>/", include(one_counterparty)),
    path("collateral/instruments/<uuid:instrument_id>/", include(one_instrument)),
    path("supply/security/", collateral_views.security_ledger, name="ledger"),
    path("supply/security/<uuid:instrument_id>/return/", collateral_views.give_back, name="give-back"),
    path(
        "supply/security/<uuid:instrument_id>/correct/",
        collateral_correction_views.security,
        name="correct-security",
    ),
]
