"""`scnd greenfield`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import optimizer
from optimizer.analysis import amount, percent
from scnd_web.cli.convert import Decimal, Encoding, Model, read_with_notes
from scnd_web.cli.solve import NetworkFile

app = typer.Typer()


@app.command()
def greenfield(
    file: NetworkFile,
    sites: Annotated[int, typer.Option(help="How many new sites to place.")],
    output: Annotated[Path, typer.Option(help="A .json, .xlsx or .zip file, or a CSV folder.")],
    keep: Annotated[
        list[str] | None,
        typer.Option(help="An existing site that goes on serving customers near it. Repeatable."),
    ] = None,
    like: Annotated[
        str | None, typer.Option(help="The distributor whose terms to copy, if not the medians.")
    ] = None,
    encoding: Encoding = None,
    decimal: Decimal = None,
    model: Model = None,
) -> None:
    """Copy a network, with new candidate distributors placed nearest to its demand."""
    from optimizer.analysis.greenfield import check_sites_fit, distance_unit, propose, with_sites

    network = read_with_notes(file, encoding, decimal, model)
    check_sites_fit(network, like)
    proposals = propose(network, sites, keep or ())
    if (enough := len(proposals[-1].sites)) < sites:
        message = f"With {enough} new sites every customer has one of its own. Ask for no more."
        raise optimizer.InputError([optimizer.Problem(None, None, "sites", message)])
    larger = with_sites(network, proposals[-1].sites, like)
    optimizer.write(larger, output)
    for note in larger.notes:
        print(f"Note: {note}", file=sys.stderr)
    print("New sites  Mean distance")
    for each in proposals:
        print(f"{len(each.sites):9}  {amount(each.mean_distance, distance_unit(network)):>13}")
    print()
    for site in proposals[-1].sites:
        where = f"{site.latitude:.4f}, {site.longitude:.4f}"
        print(f"{site.name} ({where}), near {site.town}: {percent(site.share)} of demand")
