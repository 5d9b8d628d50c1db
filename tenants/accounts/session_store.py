"""Django's sessions in the database, read by a prepared query since every request begins with one."""

from datetime import datetime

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

    # As it stood when the session was read.
    expires_at: datetime | None = None

    def extend(self, until: datetime) -> bool:
        """Unlike `save`, this cannot undo what another request has just put in the session."""
        return bool(Session.objects.filter(session_key=self.session_key).update(expire_date=until))

    def _get_session_from_db(self) -> Session | None:
        session = _unexpired.first(self.session_key, timezone.now())
        if session is None:
            self._session_key = None
        self.expires_at = session.expire_date if session else None
        return session
