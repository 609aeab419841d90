"""`scnd check` and `scnd evaluate`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import optimizer
from optimizer import InputError, files, model_files
from optimizer.analysis import land_in, likely_mistakes
from optimizer.core import Control, Stopped
from optimizer.models import get_model
from scnd_web.cli import INFEASIBLE
from scnd_web.cli.convert import Decimal, Encoding, Model, read_with_notes
from scnd_web.cli.display import print_causes
from scnd_web.cli.solve import NetworkFile
from scnd_web.environment import WORLD

app = typer.Typer()


@app.command()
def check(
    file: NetworkFile,
    time_limit: Annotated[
        float, typer.Option(min=0, help="Seconds for finding out whether any plan exists.")
    ] = 20,
    encoding: Encoding = None,
    decimal: Decimal = None,
    model: Model = None,
) -> None:
    """List every problem in a network, what looks like a slip, and why it has no plan."""
    network = read_with_notes(file, encoding, decimal, model, warn=False)
    warnings = files.network_warnings(network) + likely_mistakes(network, land_in(WORLD))
    for warning in warnings:
        print(f"Warning: {warning}")
    diagnose = get_model(network.model).diagnose
    try:
        causes = optimizer.check(network) or diagnose(network, Control(time_limit))
    except Stopped:
        print(f"{network.name}: the tables are sound. Time ran out before a plan was found.")
        return
    if causes:
        print(f"{network.name}: no plan exists.")
        print_causes(causes)
        raise typer.Exit(INFEASIBLE)
    print(f"{network.name}: no problems found{', but see the warnings' * bool(warnings)}.")


@app.command()
def evaluate(
    file: NetworkFile,
    plan: Annotated[
        Path, typer.Argument(metavar="PLAN", help="A plan, or a result with several plans.")
    ],
    number: Annotated[int | None, typer.Option(help="Only this plan of a result, from 1.")] = None,
    output: Annotated[Path | None, typer.Option(help="A .json file to write.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Price a plan, and list the rules that it breaks."""
    if output is not None and files.result_format(output) != "json":
        raise InputError("An evaluation is written as a .json file.")
    network, options = (
        read_with_notes(file, encoding, decimal),
        files.ReadOptions(encoding, decimal),
    )
    if number is None:
        plans = model_files.read_plans(plan, network, options=options)
    else:
        plans = [model_files.read_plan(plan, network, options=options, number=number)]
    for note in plans[0].notes:
        print(f"Note: {note}", file=sys.stderr)
    evaluations = [optimizer.evaluate(network, each.tables) for each in plans]
    for position, evaluation in enumerate(evaluations, number or 1):
        print(f"Plan {position}: {'feasible' if evaluation.feasible else 'breaks these rules'}")
        print_causes(evaluation.violations)
        for name, value in evaluation.objectives.items():
            print(f"  {name}: {value:,.15g}")
    if output is not None:
        documents = [evaluation.to_document() for evaluation in evaluations]
        files.save(output, files.json_bytes({"plans": documents}))
    if not all(evaluation.feasible for evaluation in evaluations):
        raise typer.Exit(INFEASIBLE)
