"""`scnd generate`."""

from pathlib import Path
from typing import Annotated

import typer

import optimizer

app = typer.Typer()


@app.command()
def generate(
    model: Annotated[str, typer.Argument(help="The model, such as contracts.")],
    output: Annotated[Path, typer.Option(help="A .json, .xlsx or .zip file, or a CSV folder.")],
    size: Annotated[
        str | None,
        typer.Option(
            help='A size of the paper, counts such as 3x4x6, or "demo". '
            'Contracts has a second demo, "seasons".'
        ),
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same network.")] = 0,
) -> None:
    """Write a random network, after the tables of the model's paper."""
    optimizer.write(optimizer.generate(model, size, seed), output)
