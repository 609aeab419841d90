"""What a file would make of a network, worked out before anything is saved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from django.core.files.uploadedfile import UploadedFile

import optimizer
from optimizer import files
from optimizer.core.errors import InputError, Problem
from optimizer.tables.rows import Row, clean_rows
from optimizer.tables.schema import Table
from scnd_web.common.errors import TooLarge
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_document

Mode = Literal["replace", "merge"]
# Room for the other parts of a form beside its file.
_ENVELOPE_BYTES = 64 * 1024
# Added to the numbers of stored rows while they are checked beside a file's.
_STORED = 10**17
_STORED_NUMBER = re.compile(r"\b1(0{9}\d{8})\b")


@dataclass(frozen=True)
class Proposal:
    """For one table, `before` is the document that gave the others, and `revision` its revision."""

    source: optimizer.Network
    notes: Sequence[Problem] = field(default_factory=list)
    before: dict[str, Any] | None = None
    revision: int | None = None


@dataclass(frozen=True)
class Difference:
    table: Table
    rows: list[Row]
    # The rows that are added or changed.
    news: list[Row]
    added: int
    changed: int
    removed: int


def refuse_oversized(size: int) -> None:
    if size > files.MOST_FILE_BYTES + _ENVELOPE_BYTES:
        raise TooLarge(f"This upload is too large. {files.LIMITS_TEXT}")


def propose_network(upload: UploadedFile, choices: Any, into: Network | None = None) -> Proposal:
    """`choices` may hold the `encoding`, `decimal` and `model` that the file leaves open."""
    options = files.ReadOptions.from_mapping(choices)
    options = replace(options, model=into.model) if into else options
    read = files.read_network(_content(upload), upload.name or "", options)
    return Proposal(read.network, read.notes)


def propose_table(
    network: Network, table: Table, upload: UploadedFile, choices: Any, mode: Mode
) -> Proposal:
    document = load_document(network)
    names = [
        row[declared.name_column.name]
        for declared in network.schema.tables
        if declared.name_column
        for row in document["tables"].get(declared.name, [])
    ]
    options = files.ReadOptions.from_mapping(choices)
    read = files.read_table(_content(upload), table, upload.name or "", options, names)
    source = _with_rows(document, table, read.rows, read.row_numbers, mode)
    return Proposal(source, read.notes, document, network.revision)


def propose_rows(network: Network, table: Table, rows: object, mode: Mode) -> Proposal:
    if not isinstance(rows, list):
        raise InputError([Problem(table.name, None, None, "A table must be a list of rows.")])
    document = load_document(network)
    source = _with_rows(document, table, rows, range(1, len(rows) + 1), mode)
    return Proposal(source, [], document, network.revision)


def differences(before: dict[str, list[Row]], after: optimizer.Network) -> list[Difference]:
    """How each table that has rows, or had some, would change. Rows are matched by their keys."""
    found = []
    for table in after.schema.tables:
        rows = after.tables[table.name]
        old = _by_keys(table, before.get(table.name, []))
        new = _by_keys(table, rows)
        news = [row for keys, row in new.items() if old.get(keys) != row]
        if old or new:
            added, removed = len(new.keys() - old.keys()), len(old.keys() - new.keys())
            found.append(Difference(table, rows, news, added, len(news) - added, removed))
    return found


def _content(upload: UploadedFile) -> bytes:
    refuse_oversized(upload.size or 0)
    upload.seek(0)
    return upload.read()


def _with_rows(
    document: dict[str, Any], table: Table, rows: list, numbers: Sequence[int], mode: Mode
) -> optimizer.Network:
    tables = document["tables"]
    if mode == "merge":
        rows, numbers = _merged(table, tables.get(table.name, []), rows, numbers)
    try:
        changed = document | {"tables": tables | {table.name: rows}}
        return optimizer.parse(changed, {table.name: numbers})
    except InputError as error:
        raise InputError(map(_as_shown, error.problems)) from None


def _merged(
    table: Table, stored: list[Row], rows: list, numbers: Sequence[int]
) -> tuple[list, list[int]]:
    """Filled cells overwrite those of the stored row with the same keys; other rows are added."""
    cleaned = clean_rows(table, rows, numbers, [])
    columns = [cleaned.cells[key.name] for key in table.keys]
    keys_at = dict(zip(cleaned.numbers, zip(*columns, strict=True), strict=True))
    merged: dict[tuple | None, tuple[int, Row]] = {}
    for place, row in enumerate(stored, 1):
        keys = tuple(row.get(key.name) for key in table.keys)
        merged[keys] = (_STORED + place, merged.get(keys, (0, {}))[1] | row)
    others = []
    for number, row in zip(numbers, rows, strict=True):
        if (at := keys_at.get(number)) in merged and merged[at][0] > _STORED:
            filled = {n: c for n, c in row.items() if c is not None and str(c).strip()}
            merged[at] = number, merged[at][1] | filled
        else:
            others.append((number, row))
    together = [*merged.values(), *others]
    return [row for _, row in together], [number for number, _ in together]


def _as_shown(problem: Problem) -> Problem:
    """Say which row numbers are those of stored rows, since the rest are the file's."""
    message = _STORED_NUMBER.sub(lambda found: f"{int(found[1])} (stored)", problem.message)
    if (problem.row or 0) < _STORED:
        return replace(problem, message=message)
    return replace(
        problem, row=None, message=f"Stored row {(problem.row or 0) - _STORED}: {message}"
    )


def _by_keys(table: Table, rows: list[Row]) -> dict[tuple, Row]:
    keys = [key.name for key in table.keys]
    found: dict[tuple, Row] = {}
    for row in rows:
        at = tuple(map(row.get, keys))
        found[at] = found[at] | row if at in found else row
    return found
