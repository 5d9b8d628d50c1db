from django.urls import path

from tenants.accounts import profile_views
from tenants.branding import views as branding
from tenants.log import views as log_views
from tenants.people import identity_views, phone_views, undelivered_views, views
from tenants.program import restore_views
from tenants.program import views as program_views
from tenants.safeguards import proposal_views
from tenants.signing import views as signing
from tenants.sso import views as sso
from tenants.trail import views as trail

urlpatterns = [
    path("people/", views.directory, name="people"),
    path("people/invite/", views.invite, name="invite"),
    path("people/companies/new/", views.add_company, name="add-company"),
    path("people/invitations/<uuid:invitation_id>/withdraw/", views.withdraw_invitation, name="uninvite"),
    path("people/<uuid:membership_id>/rights/", views.change_rights, name="change-rights"),
    path("people/<uuid:membership_id>/duties/", views.duties, name="duties"),
    path("people/<uuid:membership_id>/remove/", views.remove, name="remove-person"),
    path("people/<uuid:membership_id>/correct/", identity_views.person, name="correct-person"),
    path("people/companies/<uuid:company_id>/correct/", identity_views.company, name="correct-company"),
    path("people/companies/<uuid:company_id>/remove/", views.remove_company, name="remove-company"),
    path(
        "people/invitations/<uuid:invitation_id>/correct/",
        identity_views.invitation,
        name="correct-invitation",
    ),
    path("people/invitations/<uuid:invitation_id>/resend/", identity_views.resend, name="resend-invitation"),
    path("mail/", undelivered_views.index, name="undelivered"),
    path("mail/again/", undelivered_views.send_again, name="mail-all-again"),
    path("mail/<uuid:membership_id>/again/", undelivered_views.send_again, name="mail-again"),
    path("mail/<uuid:membership_id>/aside/", undelivered_views.set_aside, name="set-mail-aside"),
    path("restore/review/", restore_views.review, name="restore-review"),
    path("approvals/", proposal_views.index, name="proposals"),
    path("approvals/<uuid:proposal_id>/", proposal_views.proposal, name="proposal"),
    path("approvals/<uuid:proposal_id>/refuse/", proposal_views.turn_down, name="turn-down"),
    path("settings/", program_views.tenant_settings, name="settings"),
    path("settings/logo/", branding.edit, name="branding"),
    path("settings/key/", signing.signing_key, name="signing-key"),
    path("settings/sign-on/", sso.edit, name="sign-on-settings"),
    path("settings/sign-on/off/", sso.turn_off, name="sign-on-off"),
    path("settings/sign-on/required/", sso.requirement, name="sign-on-required"),
    path("settings/trail/", trail.trail, name="trail"),
    path("settings/rights/", trail.staff_rights, name="staff-rights"),
    path("settings/log/", log_views.tenant_log, name="tenant-log"),
    path("invitation/<str:token>/", views.invitation, name="invitation"),
    path("invitation/<str:token>/sign-on/", sso.begin, name="sign-on-invited"),
    path("sign-on/", sso.begin, name="sign-on"),
    path("sign-on/callback/", sso.callback, name="sign-on-callback"),
    path("notices/", profile_views.notices, name="notices"),
    path("notices/<uuid:notice_id>/", profile_views.notice, name="notice"),
    path("team/", profile_views.team, name="team"),
    path("team/phone/", phone_views.own_phone, name="own-phone"),
    path("team/passphrase/", profile_views.passphrase, name="passphrase"),
    path("tokens/", profile_views.api_tokens, name="tokens"),
    path("tokens/<uuid:token_id>/revoke/", profile_views.revoke_token, name="revoke-token"),
]
