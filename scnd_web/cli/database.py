"""How a command starts Django."""

import gc
import os


def start_django() -> None:
    # Importing and migrating make many objects and little garbage.
    gc.set_threshold(100_000)
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "scnd_web.settings")
    django.setup()


def open_database(patience: float = 0) -> None:
    """Start Django and bring the database up to date, waiting `patience` seconds for it."""
    start_django()
    from scnd_web import startup

    startup.migrate(patience)
