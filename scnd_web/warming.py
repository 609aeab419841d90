"""Work done once before a server forks, so that no request or run has to wait for it."""

import contextlib
import gc
from pathlib import Path

from django.template import Engine
from django.template.loader import get_template
from django.urls import get_resolver

from optimizer.models import all_models


def load_model_parts(*parts: str) -> None:
    for model in all_models().values():
        for part in parts:
            # A model that cannot load fails its own runs and pages, with the reason, and no others.
            with contextlib.suppress(ImportError):
                model.part(part)


def load_pages() -> None:
    get_resolver().check()
    for folder in map(Path, Engine.get_default().dirs):
        for path in folder.rglob("*.html"):
            get_template(path.relative_to(folder).as_posix())


def collect_garbage_rarely() -> None:
    """Networks and fronts are many small objects that stay alive, so each search is time lost."""
    gc.freeze()
    gc.set_threshold(100_000)
