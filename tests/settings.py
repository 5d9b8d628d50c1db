"""The real settings, on a throwaway data folder. DATABASE_URL and REDIS_URL are honoured."""

import atexit
import gc
import os
import shutil
import tempfile
import uuid

# Django makes objects faster than cycles, so the default setting searches far more often than it finds.
gc.set_threshold(50_000, 20, 100)

_folder = tempfile.mkdtemp(prefix="tickdown-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in [name for name in os.environ if name.startswith("TICKDOWN_") or name == "EMAIL_URL"]:
    del os.environ[_name]
os.environ.update(TICKDOWN_DATA_DIR=_folder, TICKDOWN_REDIS_PREFIX=f"tickdown-test-{uuid.uuid4().hex}:")
# Playwright's synchronous API keeps an event loop in the test's own thread.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

from tickdown.settings import *  # noqa: E402, F403
from tickdown.settings import DATABASES, REDIS_URL  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, since the live server's threads each connect to it.
    DATABASES["default"]["TEST"] = {"NAME": f"{_folder}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
    DATABASES["default"]["OPTIONS"]["cached_statements"] = 2_000
else:
    DATABASES["default"]["OPTIONS"]["options"] += " -c synchronous_commit=off"

# Tests move the time, which the database's clock would not follow. The Celery test turns both back on.
DATABASE_TIME = False
TEST_REDIS_URL, REDIS_URL = REDIS_URL, ""
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Tests jump months ahead.
SESSION_COOKIE_AGE = 400 * 24 * 3600
# Otherwise every test client would index the static files again.
WHITENOISE_AUTOREFRESH = True
