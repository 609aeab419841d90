"""Settings under which a real worker stops, or misbehaves, at a known point of a real run.

Once a run has reported its first plans, the first word of its network's name decides:

    held      waits while the data folder has a file of the network's name, or until cancelled
    deaf      waits for ever, whatever it is told
    poison    kills its own process
    greedy    takes 450 MB more memory, and waits
"""

import os
import signal
import time

from django.conf import global_settings

import optimizer
from scnd_web.settings import *  # noqa: F403
from scnd_web.settings import DATA_DIR

# The first sign-in would otherwise strengthen the tests' password, and slow every later one.
PASSWORD_HASHERS = [
    "django.contrib.auth.hashers.MD5PasswordHasher",
    *global_settings.PASSWORD_HASHERS,
]
_solve = optimizer.solve


def _staged_solve(network, *, on_progress, cancel, **options):
    manner, gate = network.name.split()[0], DATA_DIR / network.name
    with (DATA_DIR / "solves").open("a") as log:
        print(network.name, os.getpid(), sep="\t", file=log)

    def report(progress):
        on_progress(progress)
        if not progress.plans:
            return
        if manner == "poison":
            os.kill(os.getpid(), signal.SIGKILL)
        ballast = b"x" * (450 * 2**20) if manner == "greedy" else None
        while ballast or manner == "deaf" or (gate.exists() and not cancel.is_set()):
            time.sleep(0.05)

    return _solve(network, on_progress=report, cancel=cancel, **options)


optimizer.solve = _staged_solve
