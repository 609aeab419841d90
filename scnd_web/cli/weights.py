"""`scnd weights`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from optimizer import InputError, Problem, analysis, files
from scnd_web.cli.convert import Decimal, Encoding, read_with_notes
from scnd_web.cli.display import print_table

app = typer.Typer()


@app.command()
def weights(
    file: Annotated[Path, typer.Argument(help="A network with experts' judgments.")],
    output: Annotated[Path | None, typer.Option(help="A .json or .xlsx file to write.")] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
) -> None:
    """Score the partners from the experts' pairwise judgments (AHP)."""
    format = output and files.result_format(output)
    document = analysis.weights(read_with_notes(file, encoding, decimal))
    if not document["priorities"]:
        raise InputError([Problem("judgments", None, None, "No expert has compared anything yet.")])
    sheets = analysis.weight_sheets(document)
    if output:
        as_json = format == "json"
        files.save(output, files.json_bytes(document) if as_json else files.workbook_bytes(sheets))
    criteria = [
        {"objective": row["objective"], "product": row["product"]}
        | {"criterion": row["item"], "weight": row["weight"]}
        for row in sheets["priorities"]
        if row["criterion"] is None and row["expert"] is None
    ]
    _print_section("Scores", sheets["scores"])
    _print_section("Criteria", criteria)
    _print_section(
        "Consistency and agreement", [r for r in sheets["consistency"] if not r["expert"]]
    )
    _print_section("Cronbach's alpha", sheets["reliability"])
    _print_section("Judgments to revisit", sheets["revisit"])
    for note in document["notes"]:
        print(f"Note: {note}", file=sys.stderr)
    if document["missing"]:
        raise InputError(Problem("judgments", None, None, text) for text in document["missing"])


def _print_section(title: str, rows: list[dict[str, Any]]) -> None:
    if not rows:
        return
    columns = [name for name in rows[0] if any(row[name] is not None for row in rows)]
    print(title)
    print_table(columns, ([_shown(row[name]) for name in columns] for row in rows))
    print()


def _shown(value: Any) -> str:
    return "-" if value is None else f"{value:.3f}" if isinstance(value, float) else str(value)
