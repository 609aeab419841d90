"""Settings, all from the environment. docs/operations.md lists the variables."""

import math
import os
from datetime import timedelta
from typing import Any
from urllib.parse import urlsplit

import environ
from csp.constants import NONE, SELF

from optimizer.files import MOST_FILE_BYTES
from scnd_web import environment as env
from scnd_web.environment import ASSETS

DATA_DIR = env.data_folder()
SECRET_KEY = env.text("SCND_SECRET_KEY") or env.stored_secret(DATA_DIR)
DEBUG = env.flag("SCND_DEBUG")
# The address that people use, where a proxy or a container makes it differ from the server's.
PUBLIC_ORIGIN, PUBLIC_PATH = env.public_address("SCND_PUBLIC_URL")
FORCE_SCRIPT_NAME = PUBLIC_PATH or None
SESSION_COOKIE_PATH = CSRF_COOKIE_PATH = f"{PUBLIC_PATH}/"
CSRF_TRUSTED_ORIGINS = [PUBLIC_ORIGIN] if PUBLIC_ORIGIN else []
TRUSTED_PROXIES = env.ip_networks("SCND_TRUSTED_PROXIES")
ALLOWED_HOSTS = [
    *filter(None, [urlsplit(PUBLIC_ORIGIN).hostname]),
    *env.listed("SCND_ALLOWED_HOSTS"),
    "localhost",
    "127.0.0.1",
    "[::1]",
]

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "csp",
    "django_htmx",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "scnd_web.common",
    "scnd_web.accounts",
    "scnd_web.networks",
    "scnd_web.imports",
    "scnd_web.experts",
    "scnd_web.runs",
    "scnd_web.decisions",
    "scnd_web.scenarios",
    "scnd_web.studies",
    "scnd_web.stress",
    "scnd_web.maps",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "scnd_web.common.middleware.LimitsMiddleware",
    "scnd_web.common.middleware.SilentDatabaseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "scnd_web.common.middleware.AccessMiddleware",
    "scnd_web.common.middleware.RefusalMiddleware",
    "axes.middleware.AxesMiddleware",
]

ROOT_URLCONF = "scnd_web.urls"
WSGI_APPLICATION = "scnd_web.wsgi.application"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
TIME_ZONE = env.time_zone("SCND_TIME_ZONE")
USE_I18N = False

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["django.templatetags.static", "scnd_web.common.templatetags.scnd"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "scnd_web.common.access.abilities_context",
            ],
        },
    }
]

STATIC_URL = f"{PUBLIC_PATH}/static/"
STATICFILES_DIRS = [ASSETS / "static"]
# Files are served from where they are installed, so there is no collectstatic step.
WHITENOISE_USE_FINDERS = True
WHITENOISE_AUTOREFRESH = DEBUG

# Database

DATABASES: dict[str, dict[str, Any]] = {
    "default": environ.Env.db_url_config(url)
    if (url := env.address("DATABASE_URL", "postgres", "postgresql", "sqlite"))
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "scnd.sqlite3"}
}
DATABASES["default"].update(CONN_MAX_AGE=60, CONN_HEALTH_CHECKS=True)
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A deferred transaction that starts to write fails at once when another has written;
    # an immediate one waits its turn. WAL keeps readers going meanwhile.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 120,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=NORMAL",
    }
else:
    DATABASES["default"].setdefault("OPTIONS", {}).setdefault("connect_timeout", 5)

# Queue

CELERY_BROKER_URL = (
    env.address("CELERY_BROKER_URL", "redis", "rediss", "filesystem") or "filesystem://localhost"
)
BROKER_AUTHORITY = env.existing_file("SCND_BROKER_CA_FILE")
MOST_QUEUED_RUNS = math.ceil(env.positive("SCND_MAX_QUEUED_RUNS", 20))
MOST_RUN_SECONDS = env.positive("SCND_MAX_RUN_SECONDS", 3600)
MOST_RUN_MEGABYTES = math.ceil(env.positive("SCND_MAX_RUN_MEMORY_MB", 4096))
MOST_RUN_THREADS = math.ceil(env.positive("SCND_MAX_RUN_THREADS", max(os.cpu_count() or 1, 2)))
HEARTBEAT_SECONDS = env.positive("SCND_HEARTBEAT_SECONDS", 3)

# Accounts

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:login"
LOGIN_REDIRECT_URL = "home"
IDENTITY_PROVIDER = env.identity_provider()
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_CLIENT_IP_CALLABLE = "scnd_web.accounts.throttle.client_address"
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_DISABLE_ACCESS_LOG = True
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False

# Security

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:", "blob:"],
        "object-src": [NONE],
        "base-uri": [NONE],
        "form-action": [SELF],
        "frame-ancestors": [NONE],
    }
}
CSRF_FAILURE_VIEW = "scnd_web.common.views.csrf_failure"
if env.flag("SCND_BEHIND_TLS"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"(^|/)healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# The largest file, and room for the form around it.
DATA_UPLOAD_MAX_MEMORY_SIZE = MOST_FILE_BYTES + 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000

# REST

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "scnd_web.accounts.authentication.BearerAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["scnd_web.common.rest.HasAbility"],
    "DEFAULT_RENDERER_CLASSES": ["scnd_web.common.rest.JsonRenderer"],
    "DEFAULT_PARSER_CLASSES": ["scnd_web.common.rest.JsonParser"],
    "DEFAULT_PAGINATION_CLASS": "scnd_web.common.paging.Paging",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "DEFAULT_METADATA_CLASS": None,
    "EXCEPTION_HANDLER": "scnd_web.common.rest.handle_exception",
    "URL_FORMAT_OVERRIDE": None,
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "SCND",
    "DESCRIPTION": "Supply chain network design: networks, runs, plans and decisions.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVERS": [{"url": PUBLIC_PATH}] if PUBLIC_PATH else [],
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None},
    # Choices stay inline, so that two apps may each have a `status` or a `kind`.
    "POSTPROCESSING_HOOKS": ["scnd_web.common.openapi.describe_errors"],
}

_LOG_LEVELS = ("debug", "info", "warning", "warn", "error", "critical")
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "{asctime} {levelname} {name}: {message}", "style": "{"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "scnd_web": {"level": env.one_of("SCND_LOG_LEVEL", _LOG_LEVELS, "info").upper()},
    },
}
