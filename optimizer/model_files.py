"""The readers and writers of `optimizer.files`, given what they need to know of each model."""

from pathlib import Path

from optimizer import files
from optimizer.files.sources import Source
from optimizer.models import all_models, get_model
from optimizer.tables.network import Network, build_network


def read(path: str | Path, **options: str | None) -> Network:
    """The network in a JSON file, a workbook, or a folder or zip of CSV files.

    The options `encoding`, `decimal` and `model` settle what a file leaves open.
    """
    return read_network(Path(path), options=files.ReadOptions(**options)).network


def read_network(
    source: Source, filename: str = "", options: files.ReadOptions | None = None
) -> files.NetworkFile:
    schemas = [model.schema for model in all_models().values()]
    return files.network_in(source, schemas, filename, options)


def read_plan(
    source: Source,
    network: Network,
    filename: str = "",
    options: files.ReadOptions | None = None,
    number: int | None = None,
) -> files.PlanFile:
    """The file's one plan, or the one at position `number`, from 1, among several."""
    tables = get_model(network.model).plan_tables
    return files.plan_in(source, network, tables, filename, options, number)


def read_plans(
    source: Source, network: Network, filename: str = "", options: files.ReadOptions | None = None
) -> list[files.PlanFile]:
    return files.plans_in(source, network, get_model(network.model).plan_tables, filename, options)


def write(network: Network, path: str | Path) -> None:
    """Write a network as .json, .xlsx or .zip, or as a folder of CSV files without a suffix."""
    files.write(network, path, get_model(network.model).question)


def network_bytes(network: Network, format: str) -> bytes:
    """The network as "json", as an "xlsx" workbook, or as a "zip" of CSV files."""
    return files.network_bytes(network, format, get_model(network.model).question)


def empty_network(model: str) -> Network:
    return build_network(get_model(model).schema, {"model": model, "name": "New network"})


def template(model: str) -> bytes:
    """An empty workbook for a model."""
    return network_bytes(empty_network(model), "xlsx")


def plan_template(network: Network) -> bytes:
    """An empty workbook for a plan, with drop-downs of the network's names."""
    return files.plan_workbook(network, get_model(network.model).plan_tables)
