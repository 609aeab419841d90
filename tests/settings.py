"""The product's settings, on a scratch data folder whatever the environment says."""

import atexit
import gc
import os
import shutil
import tempfile

for name in [*os.environ]:
    if name in ("DATABASE_URL", "CELERY_BROKER_URL") or (
        name.startswith("SCND_") and "SHARED" not in name
    ):
        del os.environ[name]
os.environ["SCND_DATA_DIR"] = tempfile.mkdtemp(prefix="scnd-tests-")
atexit.register(shutil.rmtree, os.environ["SCND_DATA_DIR"], ignore_errors=True)
# Playwright keeps an event loop in the main thread, which Django mistakes for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"
# Idle BLAS threads spin, on cores that the other test processes need.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
gc.set_threshold(100_000)

from scnd_web.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
