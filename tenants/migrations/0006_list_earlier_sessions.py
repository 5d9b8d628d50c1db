from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends.db import SessionStore
from django.db import migrations
from django.utils import timezone


def list_them(apps: Any, schema_editor: Any) -> None:
    """So that a session from before there was a list can be seen and ended too."""
    database = schema_editor.connection.alias
    people = {
        str(pk)
        for pk in apps.get_model("tenants.Person").objects.using(database).values_list("pk", flat=True)
    }
    listed = apps.get_model("usersessions.UserSession").objects.using(database)
    for session in (
        apps.get_model("sessions.Session").objects.using(database).filter(expire_date__gt=timezone.now())
    ):
        if (person := SessionStore().decode(session.session_data).get(SESSION_KEY)) in people:
            saved = session.expire_date - timedelta(seconds=settings.SESSION_COOKIE_AGE)
            facts = {"user_id": person, "ip": "0.0.0.0", "created_at": saved, "data": {"unrecorded": True}}
            listed.get_or_create(session_key=session.session_key, defaults=facts)


class Migration(migrations.Migration):
    dependencies = [
        ("tenants", "0005_single_sign_on"),
        ("sessions", "0001_initial"),
        ("usersessions", "0001_initial"),
    ]

    operations = [migrations.RunPython(list_them, migrations.RunPython.noop)]
