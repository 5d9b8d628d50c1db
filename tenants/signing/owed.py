"""Signing the lines of a notice without waiting for the storage: at once if possible, and otherwise later."""

from datetime import timedelta

from django.db.models import QuerySet

from formats.proof.signatures import Signature
from tenants.actors import Actor
from tenants.background.sweeps import each_alone
from tenants.changes import Change, changing_tenant
from tenants.models import Mail, Notice
from tenants.notices.sending import mail_for
from tenants.signing.keys import sign
from tenants.signing.models import OwedSignature

# After this the mail goes unsigned, since an unsigned copy outside the site is better than none.
_MAIL_WAITS = timedelta(seconds=30)


def signed_lines(change: Change, lines: str, message: bytes) -> str:
    """Use the result in the `mail_line` of this change's notices, and then call `hold_unsigned_mail`."""
    tenant = change.actor.tenant
    if signature := sign(tenant, message):
        return _with_signature(lines, signature)
    OwedSignature.of(tenant).get_or_create(tenant=tenant, at=change.now, lines=lines, message=message)
    return lines


def hold_unsigned_mail(change: Change) -> None:
    for owed in OwedSignature.of(change.actor.tenant).filter(at=change.now):
        Mail.objects.filter(notice__in=_notices_with(owed)).update(due_at=change.now + _MAIL_WAITS)


def sign_owed() -> None:
    each_alone(OwedSignature.unscoped.select_related("tenant").order_by("pk"), _settle)


def _settle(owed: OwedSignature) -> None:
    if not (signature := sign(owed.tenant, bytes(owed.message))):
        return
    signed = _with_signature(owed.lines, signature)
    with changing_tenant(Actor.system(owed.tenant)):
        if not OwedSignature.of(owed.tenant).filter(pk=owed.pk).delete()[0]:
            return
        for notice in _notices_with(owed).select_related("person"):
            notice.body = notice.body.replace(owed.lines, signed)
            notice.mail_line = notice.mail_line.replace(owed.lines, signed)
            notice.save(update_fields=["body", "mail_line"])
            Mail.objects.filter(notice=notice, attempts=0).delete()
            if notice.person.is_active:
                mail_for(owed.tenant, notice).save()


def _notices_with(owed: OwedSignature) -> QuerySet[Notice]:
    return Notice.of(owed.tenant).filter(at=owed.at, mail_line__contains=owed.lines)


def _with_signature(lines: str, signature: Signature) -> str:
    return f"{lines}\nKey: {signature.key}\nSignature: {signature.value}"
