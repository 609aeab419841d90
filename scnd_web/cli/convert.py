"""`scnd convert`, and the options that every command which reads a file shares."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from optimizer import Network, files, model_files

app = typer.Typer()

Encoding = Annotated[
    str | None,
    typer.Option(help="The code page of text that is not Unicode, such as cp1256."),
]
Decimal = Annotated[
    str | None,
    typer.Option(help='The decimal mark, "point" or "comma", where 1,234 could mean two things.'),
]
Model = Annotated[str | None, typer.Option(help="The model, if the sheets name none.")]


def read_with_notes(
    path: Path,
    encoding: str | None = None,
    decimal: str | None = None,
    model: str | None = None,
    warn: bool = True,
) -> Network:
    """Read a network, and print on standard error what was assumed about its file.

    With `warn`, what looks like a slip in a JSON document is printed too.
    """
    read = model_files.read_network(path, options=files.ReadOptions(encoding, decimal, model))
    for note in read.notes if warn else read.assumptions:
        print(f"{'Note' if note in read.assumptions else 'Warning'}: {note}", file=sys.stderr)
    return read.network


@app.command()
def convert(
    source: Annotated[Path, typer.Argument(metavar="IN", help="The network to read.")],
    target: Annotated[
        Path,
        typer.Argument(metavar="OUT", help="A .json, .xlsx or .zip file, or a folder for CSV."),
    ],
    encoding: Encoding = None,
    decimal: Decimal = None,
    model: Model = None,
) -> None:
    """Convert a network between JSON, a workbook, and a folder or zip of CSV files."""
    model_files.write(read_with_notes(source, encoding, decimal, model), target)


@app.command()
def template(
    model: Annotated[str, typer.Argument(help="The model, such as contracts.")],
    output: Annotated[Path, typer.Option(help="An .xlsx or .zip file, or a folder for CSV.")],
) -> None:
    """Write an empty workbook to fill in, with help and drop-downs."""
    model_files.write(model_files.empty_network(model), output)
