"""What a file in our own layout would make of a network, worked out before anything is saved."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from django.core.files.uploadedfile import UploadedFile

import optimizer
from optimizer import files, model_files
from optimizer.core import InputError, Problem
from optimizer.files.mapping import Draft, Place, shown
from optimizer.tables import LONGEST_NAME, Table
from scnd_web.common.errors import TooLarge
from scnd_web.networks.models import Network
from scnd_web.networks.services import load_document

Mode = Literal["replace", "merge"]
# Room for the other parts of a form beside its file.
_ENVELOPE_BYTES = 64 * 1024


@dataclass(frozen=True)
class Proposal:
    """For some tables, `before` is the document that gave the others, at its `revision`."""

    source: optimizer.Network
    notes: Sequence[Problem] = field(default_factory=list)
    before: dict[str, Any] | None = None
    revision: int | None = None
    file: str = ""


def refuse_oversized(size: int) -> None:
    if size > files.MOST_FILE_BYTES + _ENVELOPE_BYTES:
        raise TooLarge(f"This upload is too large. {files.LIMITS_TEXT}")


def content_of(upload: UploadedFile) -> bytes:
    refuse_oversized(upload.size or 0)
    upload.seek(0)
    return upload.read()


def file_name(given: str | None) -> str:
    return shown(given)[-LONGEST_NAME:]


def propose_network(upload: UploadedFile, choices: Any, into: Network | None = None) -> Proposal:
    """`choices` may hold the `encoding`, `decimal` and `model` that the file leaves open."""
    options = files.ReadOptions.from_mapping(choices)
    options = replace(options, model=into.model) if into else options
    read = model_files.read_network(content_of(upload), upload.name or "", options)
    return Proposal(read.network, read.notes, file=file_name(upload.name))


def propose_table(
    network: Network, table: Table, upload: UploadedFile, choices: Any, mode: Mode
) -> Proposal:
    document = load_document(network)
    draft = Draft(network.schema, document)
    names = {name: list(draft.names([name])) for name in network.schema.by_name}
    options = files.ReadOptions.from_mapping(choices)
    read = files.read_table(
        content_of(upload), table, upload.name or "", options, names, draft.settings
    )
    source = _with_rows(draft, table, read.rows, read.row_numbers, mode)
    notes = [*read.notes, *source.notes]
    return Proposal(source, notes, document, network.revision, file_name(upload.name))


def propose_rows(network: Network, table: Table, rows: object, mode: Mode) -> Proposal:
    if not isinstance(rows, list):
        raise InputError([Problem(table.name, None, None, "A table must be a list of rows.")])
    document = load_document(network)
    source = _with_rows(Draft(network.schema, document), table, rows, range(1, len(rows) + 1), mode)
    return Proposal(source, source.notes, document, network.revision)


def _with_rows(
    draft: Draft, table: Table, rows: list, numbers: Sequence[int], mode: Mode
) -> optimizer.Network:
    if mode == "replace":
        draft.clear(table)
    draft.put(table, rows, (Place(table.name, number) for number in numbers))
    return draft.network()
