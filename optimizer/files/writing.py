"""Networks and results written to bytes and to files."""

import io
import os
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import orjson

from optimizer.core.errors import InputError, quoted
from optimizer.core.results import Result, Tables
from optimizer.files.csv_text import csv_bytes
from optimizer.files.doubts import rows_to_export
from optimizer.files.headers import AS_IS, sheet_columns
from optimizer.files.plans import PLAN_COLUMN
from optimizer.files.templates import flat_rows, network_workbook, setting_rows
from optimizer.files.workbook import workbook_bytes
from optimizer.tables.network import Network

CONTENT_TYPES = {
    "json": "application/json",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "zip": "application/zip",
    "csv": "text/csv; charset=utf-8",
}


def json_bytes(value: Any) -> bytes:
    # A front is a quarter of a million rows, which orjson writes ten times faster than json.
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)


def network_bytes(network: Network, format: str, question: str = "") -> bytes:
    """The network as "json", as an "xlsx" workbook, or as a "zip" of CSV files.

    `question` is what the model answers, which opens a workbook's help sheet.
    """
    if format == "json":
        return _network_json(network)
    if format == "xlsx":
        tables = {name: rows_to_export(network, name) for name in network.schema.by_name}
        return network_workbook(network, question, tables)
    if format != "zip":
        raise InputError(f"A network is written as json, xlsx or zip, not {quoted(format)}.")
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in _csv_files(network).items():
            archive.writestr(name, data)
    return buffer.getvalue()


def _network_json(network: Network) -> bytes:
    """One row a line, so that the file can be read and compared."""
    document = network.to_document()
    tables = b",\n".join(
        b"  %s: [\n   %s]" % (json_bytes(name), b",\n   ".join(map(json_bytes, rows)))
        for name, rows in document.pop("tables").items()
    )
    return b'%s,\n "tables": {\n%s}}\n' % (json_bytes(document)[:-1], tables)


def table_csv(network: Network, name: str) -> bytes:
    table = network.schema.by_name[name]
    rows = rows_to_export(network, name)
    marks = [AS_IS] if any(AS_IS in row for row in rows) else []
    return csv_bytes(flat_rows(table, rows), [*sheet_columns(table.columns), *marks])


def _csv_files(network: Network) -> dict[str, bytes]:
    # Empty tables are written too: they show their columns, and replace older files in a folder.
    tables = {f"{name}.csv": table_csv(network, name) for name in network.schema.by_name}
    return {"settings.csv": csv_bytes(setting_rows(network))} | tables


def write(network: Network, path: str | Path, question: str = "") -> None:
    """Write a network as .json, .xlsx or .zip, or as a folder of CSV files without a suffix."""
    path = Path(path)
    if path.is_dir() or not path.suffix:
        path.mkdir(parents=True, exist_ok=True)
        for name, data in _csv_files(network).items():
            save(path / name, data)
    else:
        advice = ".json, .xlsx or .zip, or name a folder for CSV files"
        format = writable_format(path, ("json", "xlsx", "zip"), advice)
        save(path, network_bytes(network, format, question))


def result_format(path: str | Path) -> str:
    """The format that a path asks for. Call it before solving, to refuse a bad path at once."""
    return writable_format(Path(path), ("json", "xlsx"), ".json or .xlsx")


def writable_format(path: Path, formats: Sequence[str], advice: str) -> str:
    format = path.suffix.lower().removeprefix(".")
    if format not in formats or path.is_dir():
        raise InputError(f"Cannot write {quoted(path.name)}. End the file's name in {advice}.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {quoted(path.parent)}.")
    if not os.access(path.parent, os.W_OK):
        raise InputError(f"The folder {quoted(path.parent)} cannot be written to.")
    return format


def result_bytes(result: Result, format: str) -> bytes:
    if format == "json":
        return json_bytes(result.to_document())
    if format != "xlsx":
        raise InputError(f"A result is written as json or xlsx, not {quoted(format)}.")
    return workbook_bytes(_result_sheets(result))


def write_result(result: Result, path: str | Path) -> None:
    save(Path(path), result_bytes(result, result_format(path)))


def _result_sheets(result: Result) -> Tables:
    """A row for each plan, then each kind of table with the plans' rows one after another."""
    sheets: Tables = {"plans": []}
    for number, plan in enumerate(result.plans, 1):
        label = {PLAN_COLUMN.name: number}
        sheets["plans"].append(label | plan.objectives | {"gap": plan.gap})
        for name, rows in plan.tables.items():
            sheets.setdefault(name, []).extend(label | row for row in rows)
    if result.diagnosis:
        sheets["diagnosis"] = [{"cause": c.message, "amount": c.amount} for c in result.diagnosis]
    facts = {name: getattr(result, name) for name in ("model", "method", "status", "seconds")}
    facts |= {objective.name: objective.sense for objective in result.objectives}
    sheets["run"] = [{"name": name, "value": value} for name, value in facts.items()]
    for name, detail in result.details.items():
        if isinstance(detail, list) and detail and all(isinstance(row, dict) for row in detail):
            sheets.setdefault(name, detail)
    return sheets


def save(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    path = path.resolve()
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    partial = path.with_name(f".scnd-{os.getpid()}.part")
    try:
        partial.write_bytes(data)
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
