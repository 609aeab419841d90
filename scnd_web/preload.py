"""Work done once before a server forks, so that no request or run has to wait for it."""

import gc
import importlib
from pathlib import Path

from django.template import Engine
from django.template.loader import get_template
from django.urls import get_resolver

from optimizer.models import all_models
from optimizer.solver import pyomo_core


def load_solver() -> None:
    all_models()
    pyomo_core()


def load_pages() -> None:
    all_models()
    get_resolver().check()
    importlib.import_module("scipy.spatial")  # It triangulates a front's surface.
    for folder in map(Path, Engine.get_default().dirs):
        for path in folder.rglob("*.html"):
            get_template(path.relative_to(folder).as_posix())


def collect_garbage_rarely() -> None:
    """Networks and fronts are many small objects that stay alive, so each search is time lost."""
    gc.freeze()
    gc.set_threshold(100_000)
