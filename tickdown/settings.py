"""Everything that varies comes from the environment; docs/operations/deploying.md lists it."""

from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext

from formats.assets import STATIC
from formats.assets import TEMPLATES as TEMPLATE_FOLDER
from tickdown.configuration.addresses import address, mail_settings
from tickdown.configuration.environment import (
    data_folder,
    database,
    env,
    local_secret,
    refuse_unsafe_production,
    storage_options,
    watched_proxy,
)

django_stubs_ext.monkeypatch()

SITE_URL = env.str("TICKDOWN_URL", "http://127.0.0.1:8000").rstrip("/")
# On by itself for a public address, so that forgetting it cannot leave a site unguarded.
PRODUCTION = env.bool("TICKDOWN_PRODUCTION", SITE_URL.startswith("https://"))
if PRODUCTION:
    refuse_unsafe_production()

DEMO = env.bool("TICKDOWN_DEMO", False)
DATA_DIR = data_folder()
SECRET_KEY = env.str("TICKDOWN_SECRET_KEY", "") or local_secret(DATA_DIR)
DEBUG = False

ALLOWED_HOSTS = [urlsplit(SITE_URL).hostname, "127.0.0.1", "localhost", "[::1]"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]
WEB_THREADS = env.int("TICKDOWN_WEB_THREADS", 16)
METRICS_TOKEN = env.str("TICKDOWN_METRICS_TOKEN", "")

# How many proxies stand in front. Only their part of X-Forwarded-For is believed.
ALLAUTH_TRUSTED_PROXY_COUNT = env.int("TICKDOWN_PROXIES", 1 if PRODUCTION else 0)
if ALLAUTH_TRUSTED_PROXY_COUNT:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
WATCH_PROXY = watched_proxy()
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = STAFF_NEED_SECOND_FACTOR = PRODUCTION
SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)$"]
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if PRODUCTION else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = PRODUCTION

DATABASES = {"default": database(DATA_DIR)}
DATABASE_TIME = "postgresql" in DATABASES["default"]["ENGINE"]
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

REDIS_URL = address("REDIS_URL")
REDIS_PREFIX = env.str("TICKDOWN_REDIS_PREFIX", "tickdown:")
# Only sign-in rate limits are cached. In the database they are shared, and outlive Redis.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.db.DatabaseCache",
        "LOCATION": "tickdown_cache",
        # At the default of 300, guesses at other addresses would push a lock-out away.
        "OPTIONS": {"MAX_ENTRIES": 20_000},
    }
}

# A gap between web processes' heartbeats that is longer than this is an outage.
OUTAGE_SECONDS = float(env.str("TICKDOWN_OUTAGE_SECONDS", "5"))
# A web process moves a round itself once the clock's workers are this late with it.
STANDBY_SECONDS = float(env.str("TICKDOWN_STANDBY_SECONDS", "1"))

INSTALLED_APPS = [
    "tickdown",
    "credit",
    "infosite",
    "settlement",
    "bidding",
    "qualification",
    "auctions",
    "tenants",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_cotton",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "allauth.socialaccount",
    "allauth.usersessions",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]

MIDDLEWARE = [
    "tickdown.web.middleware.probes_by_any_name",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "tickdown.web.middleware.observed",
    "tickdown.web.middleware.never_cached",
    "csp.middleware.CSPMiddleware",
    "tickdown.web.middleware.readable_forms",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "tenants.accounts.confinement.Confine",
]

ROOT_URLCONF = "tickdown.urls"
FORM_RENDERER = "tenants.pages.fields.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [TEMPLATE_FOLDER],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["tenants.templatetags.ui", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "tenants.pages.context.who",
            ],
        },
    }
]
COTTON_DIR = "components"

TIME_ZONE = "UTC"
USE_I18N = False

STATIC_URL = "/static/"
STATICFILES_DIRS = [STATIC]
# Served straight from the installed packages, so there is no build step.
WHITENOISE_USE_FINDERS = True
MEDIA_ROOT = Path(env.str("TICKDOWN_UPLOAD_DIR", str(DATA_DIR / "uploads")))
STORAGES = {
    "default": {
        "BACKEND": env.str("TICKDOWN_STORAGE", "django.core.files.storage.FileSystemStorage"),
        "OPTIONS": storage_options(),
    },
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
DATA_UPLOAD_MAX_NUMBER_FIELDS = 2_000

AUTH_USER_MODEL = "tenants.Person"
AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 12}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "/"
SESSION_ENGINE = "tenants.accounts.session_store"
# `tenants.accounts.auction_days` extends a participant's session around an auction.
SESSION_COOKIE_AGE = 3 * 24 * 3600
# Cookies ignore ports, and the demo may run beside a real site on the same host.
SESSION_COOKIE_NAME = "tickdown_demo" if DEMO else "tickdown"
ACCOUNT_ADAPTER = "tenants.accounts.sign_in.InvitationOnly"
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*"]
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_EMAIL_SUBJECT_PREFIX = "Tickdown: "
ACCOUNT_EMAIL_NOTIFICATIONS = True
# Not by an emailed code, with which a mailbox would open the recovery codes.
ACCOUNT_REAUTHENTICATION_METHODS = {"password", "mfa"}
ACCOUNT_SESSION_REMEMBER = True
ACCOUNT_RATE_LIMITS = {"public_form": "30/h/ip", "passphrase": "10/h/user", "single_sign_on": "60/m/ip"}
ACCOUNT_FORMS = {"change_password": "tenants.accounts.forms.ChangePasswordForm"}
MFA_ADAPTER = "tenants.accounts.factors.Factors"
MFA_SUPPORTED_TYPES = ["totp", "webauthn", "recovery_codes"]
MFA_PASSKEY_LOGIN_ENABLED = True
MFA_TOTP_ISSUER = "Tickdown"
SOCIALACCOUNT_ADAPTER = "tenants.sso.outbound.GuardedRequests"
# Origins of sign-on providers that may be fetched although they are not public.
PRIVATE_PROVIDERS = [
    each.strip().rstrip("/").lower() for each in env.list("TICKDOWN_PRIVATE_PROVIDERS", default=[])
]

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}

DEFAULT_FROM_EMAIL = env.str("TICKDOWN_FROM_EMAIL", "Tickdown <tickdown@localhost>")
MAIL_TO_FILES = not env.str("EMAIL_URL", "")
EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
EMAIL_FILE_PATH = DATA_DIR / "mail"
EMAIL_TIMEOUT = 10
vars().update(mail_settings(production=PRODUCTION))

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "UNICODE_JSON": False,
    "EXCEPTION_HANDLER": "bidding.api.base.as_refusal",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Tickdown API",
    "VERSION": "1",
    "DESCRIPTION": "Bid in, run and oversee descending-price clock auctions. Create a token on the site's "
    "API tokens page. A token acts on your behalf in one program. Prices are strings in $/MWh.",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {"Phase": ["clock", "sealed", "closed"]},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "tickdown.configuration.logs.JsonLines"} if PRODUCTION else {}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        "tickdown.requests": {"level": "INFO" if PRODUCTION else "WARNING"},
    },
}
