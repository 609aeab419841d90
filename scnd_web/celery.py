"""The Celery app. It has no result backend: results go to the database."""

import os
import ssl
import warnings
from typing import Any

from celery import Celery
from django.conf import settings

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "scnd_web.settings")
# Django's checks would import every page into every solver.
os.environ.setdefault("CELERY_SKIP_CHECKS", "1")
# Celery would advise root to use an option that `scnd` does not have.
warnings.filterwarnings("ignore", "You're running the worker with superuser")

SHARED_QUEUE = "scnd"
EMBEDDED = settings.CELERY_BROKER_URL.startswith("filesystem:")

_transport: dict[str, Any]
if EMBEDDED:
    _transport = {"folder": str(settings.DATA_DIR / "queue"), "polling_interval": 0.1}
else:
    # Without these, publishing to a silent broker never returns.
    _transport = {"socket_timeout": 3, "socket_connect_timeout": 2}

# Celery's own default accepts any certificate. Options in the address replace these.
_VERIFIED = {
    "ssl_cert_reqs": ssl.CERT_REQUIRED,
    "ssl_check_hostname": True,
    "ssl_ca_certs": settings.BROKER_AUTHORITY,
}

app = Celery("scnd")
app.conf.update(
    broker_url=settings.CELERY_BROKER_URL,
    broker_transport="scnd_web.runs.folder_transport:Transport" if EMBEDDED else None,
    broker_transport_options=_transport,
    broker_use_ssl=_VERIFIED if settings.CELERY_BROKER_URL.startswith("rediss:") else False,
    broker_connection_timeout=2,
    broker_connection_retry_on_startup=True,
    broker_connection_max_retries=None,
    broker_channel_error_retry=True,
    imports=["scnd_web.runs.tasks"],
    task_default_queue=SHARED_QUEUE,
    task_ignore_result=True,
    task_publish_retry=False,
    worker_cancel_long_running_tasks_on_connection_loss=False,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    worker_prefetch_multiplier=1,
    worker_proc_alive_timeout=60,
    # In kilobytes. A process that a large run has swollen is replaced before the next.
    worker_max_memory_per_child=min(600, settings.MOST_RUN_MEGABYTES // 2) * 1024,
)
