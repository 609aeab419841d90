"""`scnd tune`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from optimizer import Options, Progress, files
from optimizer.core import HELP, PARAMETERS, Infeasible, Stopped
from scnd_web.cli import INFEASIBLE, OUT_OF_TIME
from scnd_web.cli.convert import Decimal, Encoding, read_with_notes
from scnd_web.cli.display import print_causes, print_table
from scnd_web.cli.solve import NetworkFile, Pairs, cancel_on_interrupt, named_values, number_or_text

app = typer.Typer()

_RESPONSES = {
    "hypervolume_ratio": "hypervolume, as a share of that of all trials together",
    "th_satisfaction": "the value of the TH compromise",
}
_LEVELS_HELP = "A parameter to tune, with 2 to 5 values. By default, each gets 3 around its preset."


@app.command()
def tune(
    file: NetworkFile,
    method: Annotated[str, typer.Option(help=f"One of {', '.join(PARAMETERS)}.")] = "nsga2",
    levels: Annotated[Pairs, typer.Option(metavar="NAME=A,B,C", help=_LEVELS_HELP)] = None,
    repeats: Annotated[int, typer.Option(help="How many seeds each trial runs.")] = 2,
    preset: Annotated[str, typer.Option(help=HELP["preset"])] = Options.preset,
    parameter: Annotated[
        Pairs, typer.Option(metavar="NAME=VALUE", help="A parameter to hold fixed.")
    ] = None,
    points: Annotated[int, typer.Option(help="The most plans in each front.")] = 100,
    time_limit: Annotated[float, typer.Option(help="Seconds for each run.")] = Options.time_limit,
    seed: Annotated[int, typer.Option(help="The first seed of each trial.")] = Options.seed,
    weights: Annotated[str | None, typer.Option(metavar="A,B,C", help=HELP["weights"])] = None,
    eta: Annotated[float, typer.Option(help=HELP["eta"])] = Options.eta,
    output: Annotated[Path | None, typer.Option(help="A .json or .xlsx file to write.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Find a heuristic's best parameters for a network, by a Taguchi orthogonal design."""
    from optimizer.analysis import tuning

    format = output and files.result_format(output)
    network = read_with_notes(file, encoding, decimal)
    try:
        with cancel_on_interrupt() as cancel:
            report = tuning.tune(
                network,
                method,
                {name: _numbers(text) for name, text in named_values("levels", levels).items()},
                repeats,
                on_progress=_announce,
                cancel=cancel,
                preset=preset,
                parameters=named_values("parameters", parameter),
                points=points,
                time_limit=time_limit,
                seed=seed,
                weights=None if weights is None else _numbers(weights),
                eta=eta,
            )
    except Infeasible as error:
        print("No plan exists.")
        print_causes(error.causes)
        raise typer.Exit(INFEASIBLE) from None
    except Stopped:
        print("Cancelled: a design says nothing until every trial has run.", file=sys.stderr)
        raise typer.Exit(OUT_OF_TIME) from None
    if output is not None:
        as_json = format == "json"
        files.save(
            output, files.json_bytes(report) if as_json else files.workbook_bytes(_sheets(report))
        )
    _print(report)


def _numbers(text: object) -> list[Any]:
    return [number_or_text(part) for part in str(text).split(",")]


def _announce(progress: Progress) -> None:
    print(f"{progress.stage}: {progress.fraction:.0%}", file=sys.stderr)


def _sheets(report: dict[str, Any]) -> dict[str, list[dict[str, Any]]]:
    trials = [
        {"trial": name, **trial["parameters"]}
        | {f"response_{at}": value for at, value in enumerate(trial["responses"], 1)}
        | {"signal_to_noise": trial["signal_to_noise"], "seconds": trial["seconds"]}
        for name, trial in [*enumerate(report["trials"], 1), ("best", report["best"])]
    ]
    levels = [
        {"parameter": factor["name"], "level": level, "signal_to_noise": ratio, "seconds": seconds}
        for factor in report["factors"]
        for level, ratio, seconds in zip(
            factor["levels"], factor["signal_to_noise"], factor["seconds"], strict=True
        )
    ]
    return {"trials": trials, "levels": levels}


def _print(report: dict[str, Any]) -> None:
    best = report["best"]["parameters"]
    print(f"{report['design']} design for {report['method']}, {report['preset']} preset.")
    print(f"The response is {_RESPONSES[report['response']]}.\n")
    print_table(
        ["trial", *best, "response", "S/N (dB)", "seconds"],
        (
            [
                str(name),
                *map(str, trial["parameters"].values()),
                f"{sum(trial['responses']) / len(trial['responses']):.4f}",
                f"{trial['signal_to_noise']:.3f}",
                f"{trial['seconds']:.1f}",
            ]
            for name, trial in [*enumerate(report["trials"], 1), ("best", report["best"])]
        ),
    )
    print("\nMean signal-to-noise ratio at each level, in dB (higher is better):")
    count = len(report["factors"][0]["levels"])
    print_table(
        ["parameter", *(f"level {at + 1}" for at in range(count)), "delta", "rank"],
        (
            [
                factor["name"],
                *map("{}: {:.3f}".format, factor["levels"], factor["signal_to_noise"]),
                f"{factor['delta']:.3f}",
                str(factor["rank"]),
            ]
            for factor in report["factors"]
        ),
    )
    print("\nBest levels:", *(f"--parameter {name}={value}" for name, value in best.items()))
