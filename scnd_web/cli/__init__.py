"""The `scnd` command. Each module here that has an `app` adds its commands.

Command modules import Django, Pyomo and pymoo inside their functions, so that every command
starts quickly and `scnd solve` needs no database.
"""

import atexit
import gc
import importlib
import os
import pkgutil
import sys

import typer

# The first is also the status of a solver that failed: there is no plan, though one may exist.
OUT_OF_TIME, BAD_INPUT, INFEASIBLE = 1, 2, 3


def build_app() -> typer.Typer:
    app = typer.Typer(
        help="Supply chain network design.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    for module in pkgutil.iter_modules(__path__):
        commands = getattr(importlib.import_module(f"{__name__}.{module.name}"), "app", None)
        if commands is not None:
            app.add_typer(commands)
    return app


def main() -> None:
    # A front is many small rows that stay alive, so searching for garbage is time lost.
    atexit.register(gc.freeze)
    gc.set_threshold(100_000)
    # Solvers bring their own threads. Those of NumPy would start, and spin, as it is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from optimizer.core import InputError, SolverError

    try:
        build_app()(prog_name="scnd")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    except SolverError as error:
        print(error, file=sys.stderr)
        sys.exit(OUT_OF_TIME)
    except MemoryError:
        print("This machine ran out of memory.", file=sys.stderr)
        sys.exit(OUT_OF_TIME)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        print(f"{place}{error.strerror or error}", file=sys.stderr)
        sys.exit(BAD_INPUT)
