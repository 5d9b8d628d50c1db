"""The real settings, with a quick password hash and the benchmark's bare view."""

from tickdown.settings import *  # noqa: F403
from tickdown.settings import INSTALLED_APPS

INSTALLED_APPS = [*INSTALLED_APPS, "trials"]
ROOT_URLCONF = "trials.urls"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = False
