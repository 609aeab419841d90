"""Compiling the hot loops with numba, once for each version of them and each kind of processor."""

import hashlib
import os
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

from optimizer.core.control import Control

_KERNELS = ("compiling", "network_simplex", "commodity_flows", "dual_simplex", "schedules")
# Sums may be reordered, so that they vectorise. Infinities keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
    "no_cfunc_wrapper": True,
}
# A run with less time than this does not wait for the compiler.
_WORTH_WAITING = 25.0
_lock = threading.Lock()


@cache
def cache_folder() -> Path | None:
    """The first place that can be written. The folder is named after all the loops' sources, as
    numba would not notice a change in a loop that one from another file calls."""
    here = Path(__file__).parent
    facts = [sys.version, numba.__version__, binding.get_host_cpu_features().flatten(), str(here)]
    facts += [(here / f"{name}.py").read_text(encoding="utf-8") for name in _KERNELS]
    name = "kernels-" + hashlib.sha256("".join(facts).encode()).hexdigest()[:16]
    # Unlike Path's, this expanduser does not raise for a user without a home.
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for place in (os.environ.get("NUMBA_CACHE_DIR"), here / "__pycache__", Path(home, "scnd")):
        with suppress(OSError):
            if place and Path(place).is_absolute():
                Path(place, name).mkdir(parents=True, exist_ok=True)
                if os.access(Path(place, name), os.W_OK):
                    return Path(place, name)
    return None


def compiled(function: Callable[..., Any]) -> Any:
    """A loop that Python calls."""
    config: Any = numba.config
    folder, usual = cache_folder(), config.CACHE_DIR
    # numba reads this setting as it wraps a function, and it is not ours to leave changed.
    config.CACHE_DIR = str(folder)
    try:
        return numba.njit(cache=folder is not None, **_OPTIONS)(function)
    finally:
        config.CACHE_DIR = usual


def inner(function: Callable[..., Any]) -> Any:
    """A loop that only other loops call. It makes no arrays, so it need not count references."""
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "_nrt": False}
    return numba.njit(**options)(function)


def is_compiled() -> bool:
    folder = cache_folder()
    return folder is not None and (folder / "complete").exists()


def ready_in_time(control: Control) -> bool:
    """Whether a run can use the loops. If need be they are compiled in a process of their own,
    which a time limit or a cancel can leave to finish for the next run."""
    if is_compiled():
        return True
    if control.remaining < _WORTH_WAITING or cache_folder() is None:
        if cache_folder() is not None:
            _compiler()
        return control.remaining >= 2 * _WORTH_WAITING
    control.report("Compiling the solver, which is done only once", 0.0)
    process, until = _compiler(), control.remaining / 2
    while process and process.poll() is None and control.remaining >= until:
        control.check()
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
    return is_compiled()


def _compiler() -> subprocess.Popen[bytes] | None:
    with _lock:
        return _started()


@cache
def _started() -> subprocess.Popen[bytes] | None:
    root, quiet = str(Path(__file__).parents[3]), subprocess.DEVNULL
    command = [sys.executable, "-m", "optimizer.solver.location"]
    try:
        return subprocess.Popen(command, cwd=root, stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return None
