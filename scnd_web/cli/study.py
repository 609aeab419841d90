"""`scnd study`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from optimizer import InputError, Network, files
from optimizer.core import HELP, quoted
from optimizer.files import writable_format
from optimizer.models import get_model
from scnd_web.cli import INFEASIBLE, OUT_OF_TIME
from scnd_web.cli.convert import Decimal, Encoding, read_with_notes
from scnd_web.cli.display import ProgressLine, print_causes, print_table
from scnd_web.cli.solve import NetworkFile, Pairs, cancel_on_interrupt, named_values, number_or_text

if TYPE_CHECKING:
    from optimizer.analysis.studies import Report

app = typer.Typer()
_VALUES = "A,B,C or FIRST:LAST:COUNT"
Text = str | None


@app.command()
def study(
    file: NetworkFile,
    preset: Annotated[Text, typer.Option(help="A ready-made study. See --list.")] = None,
    vary: Annotated[Pairs, typer.Option(help="Such as demand.quantity. Repeatable.")] = None,
    scale: Annotated[Text, typer.Option(metavar=_VALUES, help="Factors to multiply by.")] = None,
    set_to: Annotated[Text, typer.Option("--set", metavar=_VALUES, help="Values to set.")] = None,
    only: Annotated[Text, typer.Option(help="Change only rows with this name or role.")] = None,
    method: Annotated[Text, typer.Option(help="weighted (the default), th or ga.")] = None,
    weights: Annotated[Text, typer.Option(metavar="A,B,C", help=HELP["weights"])] = None,
    eta: Annotated[float | None, typer.Option(help=HELP["eta"])] = None,
    gap: Annotated[float | None, typer.Option(help=HELP["gap"])] = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds for each step.")] = None,
    seed: Annotated[int | None, typer.Option(help=HELP["seed"])] = None,
    limit: Annotated[Pairs, typer.Option(metavar="NAME=VALUE", help=HELP["limits"])] = None,
    output: Annotated[Path | None, typer.Option(help="A .xlsx, .csv or .json to write.")] = None,
    listing: Annotated[bool, typer.Option("--list", help="List presets and targets.")] = False,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Scale or set a figure over a range, and see how the best plan changes."""
    from optimizer.analysis import studies
    from optimizer.analysis.studies import FORMATS

    format = output and writable_format(output, FORMATS, ".xlsx, .csv or .json")
    network = read_with_notes(file, encoding, decimal)
    if listing:
        return _print_choices(network)
    if scale is not None and set_to is not None:
        raise InputError("Give either --scale or --set.")
    options = {
        "method": method,
        "weights": None if weights is None else [*map(number_or_text, weights.split(","))],
        "eta": eta,
        "gap": gap,
        "time_limit": time_limit,
        "seed": seed,
        "limits": named_values("limits", limit) or None,
    }
    given: dict[str, Any] = {"preset": preset, "vary": vary, "only": only, "options": options}
    for how, text in (("scale", scale), ("set", set_to)):
        given |= {} if text is None else {"how": how, "values": _values(text)}
    progress = ProgressLine()
    with cancel_on_interrupt() as cancel:
        chosen = studies.parse_study(given, network)
        report = studies.run_study(network, chosen, progress, cancel)
    progress.clear()
    if output and format:
        files.save(output, report.file(format))
    _print_report(report)
    if not any(outcome.plan for outcome in report.outcomes):
        hopeless = all(outcome.status == "infeasible" for outcome in report.outcomes)
        raise typer.Exit(INFEASIBLE if hopeless else OUT_OF_TIME)
    return None


def _values(text: str) -> Any:
    from optimizer.analysis.studies import evenly

    if ":" not in text:
        return [number_or_text(value) for value in text.split(",")]
    match [number_or_text(part) for part in text.split(":")]:
        case [int() | float() as first, int() | float() as last, int() as count]:
            return evenly(first, last, count)
    raise InputError(f"{quoted(text)} is not a range. Write FIRST:LAST:COUNT, such as 1:2:5.")


def _print_choices(network: Network) -> None:
    from optimizer.analysis.studies import presets_of, targets_of

    goals = get_model(network.model).goals(network)
    presets, targets = presets_of(network.model, goals), targets_of(network.model)
    for heading, choices in (
        ("--preset", {name: each.help for name, each in presets.items()}),
        ("--vary", {name: each.label for name, each in targets.items() if each.fits(goals)}),
    ):
        width = max(map(len, choices))
        print(heading, *(f"  {name:{width}}  {text}" for name, text in choices.items()), sep="\n")


def _print_report(report: "Report") -> None:
    study, names = report.study, [each.name for each in report.shown]
    print(f"{study.title}\n")
    rows = [
        [
            study.step_label(step["value"]).replace("×", "x"),
            step["status"],
            *(f"{step['objectives'][name]:,.3f}" if step["objectives"] else "-" for name in names),
            *(f"{step['counts'][name]:,.6g}" if step["counts"] else "-" for name in report.counts),
            "-" if step["gap"] is None else f"{step['gap']:.3%}",
        ]
        for step in report.steps
    ]
    print_table(["step", "status", *names, *report.counts, "gap"], rows)
    for row, step, outcome in zip(rows, report.steps, report.outcomes, strict=True):
        if outcome.notice:
            print(f"\nNote on {row[0]}: {outcome.notice}")
        if outcome.diagnosis:
            print(f"\nNo plan at {row[0]}:")
            print_causes(outcome.diagnosis[:3])
        elif changes := step["changes"]:
            more = f"; and {len(changes) - 4} more" if len(changes) > 4 else ""
            print(f"\nAt {row[0]}: {'; '.join(changes[:4])}{more}.")
