from django.urls import include, path, register_converter

from settlement.invoicing.forms import MonthConverter
from settlement.reports import files
from settlement.views import (
    agreements,
    benchmark,
    capacity,
    corrections,
    defaults,
    hours,
    invoices,
    month_hours,
    months,
    outcome,
    payees,
    reports,
    sanctions,
    supply,
)
from tenants.access import Routes

in_auction = [
    path("benchmark/", benchmark.seal, name="benchmark"),
    path("report/", reports.report, name="report"),
    path("report/assessment/", reports.assess, name="assess-auction"),
    path("report/transmit/", reports.transmit, name="transmit"),
    path("report/amend/", corrections.report, name="amend-report"),
    *(
        path(
            f"report/editions/<int:number>/{name}",
            corrections.earlier_edition,
            {"name": name},
            name=f"earlier-{name}",
        )
        for name in (files.PDF, files.PUBLIC_PDF, files.WORKBOOK)
    ),
    path("report/charts/<int:number>.svg", reports.chart, name="report-chart"),
    *(
        path(f"report/{name}", reports.report_file, {"name": name}, name=name)
        for name in (files.PDF, files.PUBLIC_PDF, files.WORKBOOK)
    ),
    path("report/bundle.zip", reports.bundle, name="bundle"),
    path("report/draws/", reports.draws, name="draws"),
    path("sanctions/", sanctions.overview, name="sanctions"),
    path("sanctions/<uuid:bidder_id>/", sanctions.impose, name="sanction-bidder"),
    path("sanctions/<uuid:sanction_id>/withdraw/", sanctions.withdraw, name="withdraw-sanction"),
    path("outcome/", outcome.outcome, name="outcome"),
    path("outcome/notice.pdf", outcome.result_notice, name="result-notice"),
    path("outcome/order/", outcome.record_order, name="record-order"),
    path("outcome/order/correct/", corrections.order, name="correct-order"),
    path("outcome/order/copy/", outcome.order_document, name="order-document"),
    path("outcome/release-prices/", outcome.release, {"names": False}, name="release-prices"),
    path("outcome/release-names/", outcome.release, {"names": True}, name="release-names"),
]

one_agreement = [
    path("", agreements.agreement, name="agreement"),
    path("confirmation.pdf", agreements.confirmation, name="award-confirmation"),
    path("signed/", agreements.signed_copy, name="signed-copy"),
    path("sign/", agreements.sign, name="sign"),
    path("credit/", agreements.credit, name="record-credit"),
    path("credit/correct/", corrections.credit, name="correct-credit"),
    path("security/", agreements.security, name="delivery-security"),
    path("unsigned/", agreements.fail, {"default": False}, name="declare-unsigned"),
    path("unsigned/correct/", corrections.ending, name="withdraw-ending"),
    path("forfeiture/", agreements.decide_forfeiture, name="decide-forfeiture"),
    path("default/", agreements.fail, {"default": True}, name="declare-default"),
    path("default/correct/", defaults.correct, name="correct-default"),
    path("default/withdraw/", defaults.withdraw, name="withdraw-default"),
    path("costs/paid/", defaults.payment, name="pay-costs"),
    path("costs/", agreements.costs, name="add-costs"),
]

one_opening = [
    path("", supply.opening, name="opening"),
    path("into/<uuid:auction_id>/", supply.rebid, name="rebid"),
    path("supplemental/", supply.supplemental, name="supplemental"),
    path("offer/", supply.send_offers, name="send-offers"),
    path("take/", supply.take_best, name="take-best"),
    path("after/<slug:step>/", supply.pass_over, name="pass-over"),
]

one_import = [
    path("", hours.reading, name="import"),
    path("chart.svg", hours.chart, name="import-chart"),
    path("original/", hours.original, name="import-original"),
    path("again/", hours.upload, name="import-again"),
    path("match/", month_hours.match, name="match-series"),
    path("reread/", month_hours.reread, name="reread-import"),
    path("accept/", hours.accept, name="accept-import"),
    path("discard/", hours.discard, name="discard-import"),
]

register_converter(MonthConverter, "month")
invoicing: Routes = [
    path("", invoices.index, name="invoices"),
    path("hours/new/", hours.upload, name="upload-hours"),
    path("hours/<uuid:import_id>/", include(one_import)),
    path("<month:month>/", invoices.month, name="month"),
    path("<month:month>/hours/", month_hours.check, name="check-hours"),
    path("<month:month>/hours/new/", month_hours.add, name="add-hours"),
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
    path("payees/", payees.index, name="payees"),
    path("payees/<uuid:company_id>/", payees.payee, name="payee"),
    path("payees/<uuid:company_id>/edit/", payees.edit, name="edit-payee"),
    path("adjustments/<uuid:adjustment_id>/remove/", invoices.remove_adjustment, name="remove-adjustment"),
    path("<uuid:invoice_id>/", invoices.invoice, name="invoice"),
    *(
        path(f"<uuid:invoice_id>.{kind}", invoices.invoice, {"extension": kind}, name=f"invoice-{kind}")
        for kind in ("pdf", "xlsx")
    ),
    path("<uuid:invoice_id>/payment/", invoices.pay, name="pay"),
    path("<uuid:invoice_id>/payment/correct/", corrections.payment, name="correct-payment"),
]

urlpatterns = [
    path("invoices/", include(invoicing)),
    path("auctions/<uuid:auction_id>/", include(in_auction)),
    path("supply/", supply.supply, name="supply"),
    *(
        path(f"supply/plan.{kind}", supply.supply_file, {"extension": kind}, name=f"supply-{kind}")
        for kind in ("csv", "xlsx")
    ),
    path("supply/agreements/<uuid:agreement_id>/", include(one_agreement)),
    path("supply/open/<uuid:opening_id>/", include(one_opening)),
    path("supply/offers/<uuid:offer_id>/", supply.answer_offer, name="answer-offer"),
    path("supply/security/", agreements.security_ledger, name="ledger"),
    path("supply/security/<uuid:instrument_id>/return/", agreements.give_back, name="give-back"),
    path("supply/security/<uuid:instrument_id>/correct/", corrections.security, name="correct-security"),
]
