"""A network's saved mappings."""

from collections.abc import Mapping, Sequence
from difflib import SequenceMatcher
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone

from optimizer.core import InputError, Problem, quoted
from optimizer.files import mapping
from optimizer.tables import CellError, Column, clean_cell
from scnd_web.common.errors import Conflict
from scnd_web.imports.models import SavedMapping
from scnd_web.networks.lookups import network_or_404
from scnd_web.networks.models import Network
from scnd_web.networks.services import locked

MOST_MAPPINGS = 100
_NAME = Column("name", "text", "The mapping's name.")


def saved_or_404(user: Any, pk: int, saved: int) -> SavedMapping:
    return get_object_or_404(network_or_404(user, pk).mappings, pk=saved)


def feeds_of(saved: SavedMapping, book: mapping.Book) -> list[mapping.Feed]:
    feeds = mapping.parse_mapping(saved.mapping, saved.network.schema)
    return mapping.with_renamed_sheets(book, feeds)


def checked_name(network: Network | None, name: object, field: str = "name") -> str:
    """Call it before an import is saved, so that its mapping cannot fail afterwards."""
    try:
        if not (cleaned := clean_cell(_NAME, name)):
            raise CellError("Give the mapping a name.")
        if network and network.mappings.exclude(name=cleaned).count() >= MOST_MAPPINGS:
            raise CellError(f"A network keeps at most {MOST_MAPPINGS} mappings. Delete one.")
    except CellError as error:
        raise InputError([Problem(None, None, field, str(error))]) from None
    return cleaned


def save_mapping(network: Network, name: str, feeds: Sequence[mapping.Feed]) -> SavedMapping:
    """In place of any that has the name."""
    contents = {"mapping": mapping.mapping_document(feeds), "saved_at": timezone.now()}
    return network.mappings.update_or_create(name=name, defaults=contents)[0]


def put_mapping(
    network: Network, name: object, document: object, saved: SavedMapping | None = None
) -> SavedMapping:
    """Add a mapping, or change the one given. Its name must be free."""
    feeds = mapping.parse_mapping(document, network.schema)
    with locked(network):
        name = checked_name(None if saved else network, name)
        others = network.mappings.exclude(pk=saved.pk) if saved else network.mappings
        if others.filter(name=name).exists():
            raise Conflict(f"This network already has a mapping named {quoted(name)}.")
        if saved:
            network.mappings.filter(pk=saved.pk).update(name=name)
        return save_mapping(network, name, feeds)


def free_name(network: Network | None, wanted: str) -> str:
    taken = set(network.mappings.values_list("name", flat=True)) if network else set()
    numbered = (f"{wanted[:190]} {number}" for number in range(2, len(taken) + 3))
    return wanted if wanted not in taken else next(name for name in numbered if name not in taken)


def fitting(
    network: Network, book: mapping.Book, document: Mapping[str, Any], table: str | None = None
) -> SavedMapping | None:
    """The mapping that has most of a file's headings; of equals, the one named most like it."""
    fits = {
        saved: mapping.fit(book, feeds_of(saved, book), network.schema, document)
        for saved in network.mappings.order_by("-saved_at")
        if table is None or table in saved.tables
    }
    return max(
        (saved for saved in fits if fits[saved]),
        key=lambda saved: (fits[saved], SequenceMatcher(None, saved.name, book.name).ratio()),
        default=None,
    )


def follow_copy(network: Network, copy: Network, **_: Any) -> None:
    SavedMapping.objects.bulk_create(
        SavedMapping(network=copy, name=each.name, mapping=each.mapping, saved_at=each.saved_at)
        for each in network.mappings.all()
    )


def follow_rename(network: Network, table: str, names: Mapping[str, str], **_: Any) -> None:
    """A constant that is one of the network's names follows it."""
    for saved in network.mappings.all():
        for feed in saved.mapping["feeds"]:
            for key in network.schema.by_name[feed["table"]].keys:
                name = str(feed.get("set", {}).get(key.name, ""))
                if table in key.refers_to and name in names:
                    feed["set"][key.name] = names[name]
                    saved.save(update_fields=["mapping"])
