from django.urls import include, path

from auctions.setup import views
from qualification.account_requests import views as accounts
from qualification.applications import reading_views, upkeep_views
from qualification.applications import views as applicant
from qualification.associations import views as associations_views
from qualification.contacts import views as contacts
from qualification.credit import views as credit_views
from qualification.credit import views as guaranty
from qualification.registration import views as registration_views
from qualification.registration.direct import register_with_security
from qualification.registration.forms import SecuredRegistrationForm
from qualification.reviewing import decision_views
from qualification.reviewing import views as reviewing
from qualification.security import views as security_views
from tenants.access import Routes

one_application = [
    path("", reading_views.application, name="application"),
    path("submission-<int:number>.pdf", reading_views.printed, name="printed-application"),
    path("decision.pdf", reading_views.decision_notice, name="decision-notice"),
    path("deficiency/", decision_views.deficiency, name="deficiency"),
    path("deficiency/withdraw/", reviewing.withdraw_notice, name="withdraw-deficiency"),
    path("complete/", reviewing.complete, name="complete-notice"),
    path("agreement/", reviewing.rule_on_agreement, name="rule-on-agreement"),
    path("wiring/", reviewing.send_wiring, name="send-wiring"),
    path("decide/", decision_views.decide, name="decide"),
    path("correct/", decision_views.correct_decision, name="correct-decision"),
    path("credit/", credit_views.assess, name="assess"),
    path("security/", security_views.record_security, name="record-security"),
    path("enquire/", decision_views.enquire, name="enquire"),
    path("sanction/", registration_views.sanction, name="sanction"),
]

applications: Routes = [
    path("", reading_views.applications, name="applications"),
    *(path(f"part-{n}/", applicant.fill_in, {"part": n}, name=f"part{n}") for n in (1, 2)),
    *(path(f"part-{n}/start/", applicant.start, {"part": n}, name=f"start-part{n}") for n in (1, 2)),
    *(
        path(f"part-{n}/send/", decision_views.send_decisions, {"part": n}, name=f"send-part{n}")
        for n in (1, 2)
    ),
    *(path(f"part-{n}/reopen/", applicant.reopen, {"part": n}, name=f"reopen-part{n}") for n in (1, 2)),
    *(path(f"part-{n}/discard/", applicant.discard, {"part": n}, name=f"discard-part{n}") for n in (1, 2)),
    path("part-1/confirm/", applicant.start, {"part": 1, "confirming": True}, name="confirm-part1"),
    path("part-1/decline/", applicant.decline, name="decline-part1"),
    path("part-2/check/", applicant.check_as_typed, name="check-offer"),
    path("documents/<uuid:upload_id>/", reading_views.document, name="application-document"),
    path("alternate-guaranty/", guaranty.alternate, name="alternate-guaranty"),
    path("changes/new/", applicant.propose_change, name="propose-change"),
    path("changes/<uuid:change_id>/", credit_views.decide_on_change, name="decide-change"),
    path("contacts/", contacts.change, name="named-contacts"),
    path("contacts/passphrase/", contacts.passphrase, name="contact-passphrase"),
    path("wiring/", upkeep_views.request_wiring, name="request-wiring"),
    path("lists-destroyed/", upkeep_views.confirm_destroyed, name="lists-destroyed"),
    path("status-report/", applicant.answer, name="report-status"),
    path("requests/<uuid:enquiry_id>/", applicant.answer, name="answer-enquiry"),
    path("rulings/new/", associations_views.rule_on_group, name="rule-on-group"),
    path("rulings/<uuid:group_id>/withdraw/", associations_views.withdraw_ruling, name="withdraw-ruling"),
    path("security/<uuid:instrument_id>/remove/", security_views.remove_security, name="remove-security"),
    path("sanctions/<uuid:sanction_id>/lift/", registration_views.lift_sanction, name="lift-sanction"),
    path("extraordinary-event/", registration_views.extraordinary_event, name="extraordinary-event"),
    path("<uuid:application_id>/", include(one_application)),
]

urlpatterns = [
    path("people/requests/", accounts.waiting, name="account-requests"),
    path("people/requests/<uuid:request_id>/approve/", accounts.approve, name="approve-account"),
    path("people/requests/<uuid:request_id>/refuse/", accounts.refuse, name="refuse-account"),
    path(
        "auctions/<uuid:auction_id>/bidders/register/",
        views.register,
        {"form_class": SecuredRegistrationForm, "save": register_with_security},
        name="register",
    ),
    path(
        "auctions/<uuid:auction_id>/bidders/<uuid:bidder_id>/security/",
        security_views.bidder_security,
        name="bidder-security",
    ),
    path("auctions/<uuid:auction_id>/applications/", include(applications)),
    path("auctions/<uuid:auction_id>/", include("qualification.associations.urls")),
]
