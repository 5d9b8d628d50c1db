"""Django's sessions in the database, read by a prepared query since every request begins with one."""

from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db.models import CharField, DateTimeField
from django.utils import timezone

from tenants.prepared import Prepared

_unexpired = Prepared(
    lambda key, now: Session.objects.filter(session_key=key, expire_date__gt=now), CharField, DateTimeField
)


class SessionStore(db.SessionStore):
    """The class's name is in the salt that signs a session, so it must stay as Django's is."""

    def _get_session_from_db(self) -> Session | None:
        session = _unexpired.first(self.session_key, timezone.now())
        if session is None:
            self._session_key = None
        return session
