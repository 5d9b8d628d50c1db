from django.urls import path

from tenants.branding import views as branding
from tenants.signing import views as signing
from tenants.sso import views as sso
from tenants.views import account, identities, people, phone, proposals, restores, undelivered

urlpatterns = [
    path("people/", people.directory, name="people"),
    path("people/invite/", people.invite, name="invite"),
    path("people/companies/new/", people.add_company, name="add-company"),
    path("people/invitations/<uuid:invitation_id>/withdraw/", people.withdraw_invitation, name="uninvite"),
    path("people/<uuid:membership_id>/rights/", people.change_rights, name="change-rights"),
    path("people/<uuid:membership_id>/remove/", people.remove, name="remove-person"),
    path("people/<uuid:membership_id>/correct/", identities.person, name="correct-person"),
    path("people/companies/<uuid:company_id>/correct/", identities.company, name="correct-company"),
    path("people/companies/<uuid:company_id>/remove/", people.remove_company, name="remove-company"),
    path(
        "people/invitations/<uuid:invitation_id>/correct/", identities.invitation, name="correct-invitation"
    ),
    path("people/invitations/<uuid:invitation_id>/resend/", identities.resend, name="resend-invitation"),
    path("mail/", undelivered.index, name="undelivered"),
    path("mail/again/", undelivered.send_again, name="mail-all-again"),
    path("mail/<uuid:membership_id>/again/", undelivered.send_again, name="mail-again"),
    path("mail/<uuid:membership_id>/aside/", undelivered.set_aside, name="set-mail-aside"),
    path("restore/review/", restores.review, name="restore-review"),
    path("approvals/", proposals.index, name="proposals"),
    path("approvals/<uuid:proposal_id>/", proposals.proposal, name="proposal"),
    path("approvals/<uuid:proposal_id>/refuse/", proposals.turn_down, name="turn-down"),
    path("settings/", people.tenant_settings, name="settings"),
    path("settings/logo/", branding.edit, name="branding"),
    path("settings/key/", signing.signing_key, name="signing-key"),
    path("settings/sign-on/", sso.edit, name="sign-on-settings"),
    path("settings/sign-on/off/", sso.turn_off, name="sign-on-off"),
    path("settings/log/", people.tenant_log, name="tenant-log"),
    path("invitation/<str:token>/", people.invitation, name="invitation"),
    path("invitation/<str:token>/sign-on/", sso.begin, name="sign-on-invited"),
    path("sign-on/", sso.begin, name="sign-on"),
    path("sign-on/callback/", sso.callback, name="sign-on-callback"),
    path("notices/", account.notices, name="notices"),
    path("notices/<uuid:notice_id>/", account.notice, name="notice"),
    path("team/", account.team, name="team"),
    path("team/phone/", phone.own_phone, name="own-phone"),
    path("team/passphrase/", account.passphrase, name="passphrase"),
    path("tokens/", account.api_tokens, name="tokens"),
    path("tokens/<uuid:token_id>/revoke/", account.revoke_token, name="revoke-token"),
]
