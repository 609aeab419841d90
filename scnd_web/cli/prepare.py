"""`scnd prepare`."""

import typer

app = typer.Typer()


@app.command()
def prepare() -> None:
    """Compile the fast path and index the gazetteer now, so that no first use has to wait."""
    from optimizer.modeling import town_index
    from optimizer.solver import location

    location.prepare()
    town_index.town_index()
