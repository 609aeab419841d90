"""Finding and starting the real programs that some tests need."""

import os
import shutil
import socket
import time
from pathlib import Path

import psutil
import pytest


def program(*names, folders=()):
    """The path of the first of these programs that is installed; skips the test if none is."""
    search = os.pathsep.join([os.environ.get("PATH", ""), *map(str, folders)])
    for name in names:
        if found := shutil.which(name, path=search):
            return Path(found)
    return not_installed(names[0])


def not_installed(name):
    if os.environ.get("REQUIRE_PROGRAMS"):
        pytest.fail(f"{name} is not installed, and REQUIRE_PROGRAMS is set")
    pytest.skip(f"{name} is not installed")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def wait_for(condition, what, timeout=120):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout} s for {what}"
        time.sleep(0.15)
    return value
