"""`scnd solve`, and the reading of run options from a command line."""

import gc
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import optimizer
from optimizer import InputError, Options, Problem, files
from optimizer.analysis import shortage_warning
from optimizer.core import HELP, METHODS, quoted
from optimizer.files import writable_format
from optimizer.models import get_model
from scnd_web.cli import INFEASIBLE, OUT_OF_TIME
from scnd_web.cli.convert import Decimal, Encoding, read_with_notes
from scnd_web.cli.display import ProgressLine, print_result

app = typer.Typer()

NetworkFile = Annotated[
    Path,
    typer.Argument(metavar="FILE", help="A network: JSON, a workbook, or a CSV folder or zip."),
]
Pairs = list[str] | None


def number_or_text(text: str) -> Any:
    """Text that is no number stays text, for the check of options to report or accept."""
    for kind in (int, float):
        try:
            return kind(text)
        except ValueError:
            continue
    return text.strip()


def named_values(option: str, pairs: Pairs) -> dict[str, Any]:
    """Repeated NAME=VALUE arguments."""
    values: dict[str, Any] = {}
    for pair in pairs or ():
        name, equals, value = (part.strip() for part in pair.partition("="))
        if not equals or name in values:
            fault = f"{name} is given twice." if equals else f"{quoted(pair)} is not NAME=VALUE."
            raise InputError([Problem("options", None, option, fault)])
        values[name] = number_or_text(value)
    return values


@contextmanager
def cancel_on_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C stops the search and keeps its plans; a second one quits."""
    cancel, before = threading.Event(), signal.getsignal(signal.SIGINT)

    def interrupted(*_: object) -> None:
        cancel.set()
        signal.signal(signal.SIGINT, before)

    signal.signal(signal.SIGINT, interrupted)
    try:
        yield cancel
    finally:
        signal.signal(signal.SIGINT, before)


@app.command()
def solve(
    file: NetworkFile,
    method: Annotated[str, typer.Option(help=f"One of {', '.join(METHODS)}.")] = Options.method,
    points: Annotated[str, typer.Option(help=HELP["points"])] = str(Options.points),
    gap: Annotated[float, typer.Option(help=HELP["gap"])] = Options.gap,
    time_limit: Annotated[float, typer.Option(help=HELP["time_limit"])] = Options.time_limit,
    seed: Annotated[int, typer.Option(help=HELP["seed"])] = Options.seed,
    limit: Annotated[Pairs, typer.Option(metavar="NAME=VALUE", help=HELP["limits"])] = None,
    weights: Annotated[str | None, typer.Option(metavar="A,B,C", help=HELP["weights"])] = None,
    eta: Annotated[float, typer.Option(help=HELP["eta"])] = Options.eta,
    preset: Annotated[str, typer.Option(help=HELP["preset"])] = Options.preset,
    parameter: Annotated[Pairs, typer.Option(metavar="NAME=VALUE", help=HELP["parameters"])] = None,
    threads: Annotated[int, typer.Option(help=HELP["threads"])] = Options.threads,
    output: Annotated[Path | None, typer.Option(help="A .json, .xlsx or .html to write.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Find a network's Pareto front, with no server or database."""
    format = output and writable_format(output, ("json", "xlsx", "html"), ".html, .json or .xlsx")
    # A front is many small objects that all stay alive, so looking for garbage is time lost.
    gc.set_threshold(500_000)
    network, progress = read_with_notes(file, encoding, decimal), ProgressLine()
    limits, goals = named_values("limits", limit), get_model(network.model).goals(network)
    if "shortage" not in {*limits, *goals.limits} and (warning := shortage_warning(goals)):
        print(f"{warning} For example: --limit shortage=0", file=sys.stderr)
    with cancel_on_interrupt() as cancel:
        result = optimizer.solve(
            network,
            method,
            on_progress=progress,
            cancel=cancel,
            points=number_or_text(points),
            gap=gap,
            time_limit=time_limit,
            seed=seed,
            limits=limits,
            weights=None if weights is None else [*map(number_or_text, weights.split(","))],
            eta=eta,
            preset=preset,
            parameters=named_values("parameters", parameter),
            threads=threads,
        )
    progress.clear()
    if output and format == "html":
        from scnd_web.decisions.offline_page import offline_page  # Django is slow to import.

        files.save(output, offline_page(network, result, limits))
    elif output:
        files.write_result(result, output)
    print_result(result)
    if not result.plans:
        raise typer.Exit(INFEASIBLE if result.status == "infeasible" else OUT_OF_TIME)
