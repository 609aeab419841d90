"""Whole networks: create, load, replace, copy, rename, delete and restore."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

from django.db import transaction
from django.db.models import PROTECT, ProtectedError
from django.utils import timezone

import optimizer
from optimizer.core import InputError, Problem
from optimizer.tables import FORMAT, LONGEST_NAME, CellError, Column, Row, clean_cell
from scnd_web.accounts.models import Team
from scnd_web.common.errors import Conflict
from scnd_web.networks.history.difference import SETTINGS, Difference, between, of_settings
from scnd_web.networks.history.entries import Deed, Packed, add_entry
from scnd_web.networks.layout import layouts
from scnd_web.networks.models import RESTORABLE_FOR, Action, Edition, Expert, Network
from scnd_web.networks.reading import DELETED, edition_of, names_by_id, read_rows
from scnd_web.networks.signals import copied, deleting, erasing
from scnd_web.networks.writing import merge_duplicates, staged_edition, sweep

_NAME = Column("name", "text", "The network's name.")
_READ_ATTEMPTS = 5
_IMPORT = Deed(Action.IMPORT)


def create_network(
    source: optimizer.Network,
    user: Any = None,
    *,
    team: Team | None = None,
    copy_of: Network | None = None,
    file: str = "",
) -> Network:
    _erase_expired()
    document = _as_stored(source)
    packed = Packed(between(source.schema, {}, document))
    with staged_edition(source.model, document["tables"]) as edition, transaction.atomic():
        network = Network.objects.create(
            name=source.name,
            model=source.model,
            settings=document["settings"],
            team=copy_of.team if copy_of else team,
            created_by=user,
        )
        Edition.objects.filter(pk=edition).update(network=network)
        deed = Deed(Action.COPY if copy_of else Action.CREATE, file)
        record_change(network, user, deed, packed, revised=False)
        if copy_of:
            copied.send(Network, network=copy_of, copy=network)
    return network


def load_document(network: Network, tables: Collection[str] | None = None) -> dict[str, Any]:
    """The document, with all tables or some. Afterwards, `network.revision` is the one read."""
    for _ in range(_READ_ATTEMPTS):
        document = _read_document(network, tables)
        if Network.objects.filter(pk=network.pk, revision=network.revision).exists():
            return document
    # It is being edited faster than it can be read, so make the editors wait.
    with locked(network):
        return _read_document(network, tables)


def load_network(network: Network) -> optimizer.Network:
    """The network for the engine. Raises InputError if its rows break a rule of the model."""
    return optimizer.parse(load_document(network))


def replace_network(
    network: Network,
    source: optimizer.Network,
    user: Any = None,
    revision: int | None = None,
    deed: Deed = _IMPORT,
    *,
    file: str = "",
    before: dict[str, Any] | None = None,
) -> None:
    """Put `source` in the network's place, provided that it is still at any `revision` given.

    `before` is its document, if the caller has just loaded that.
    """
    check_model(network, source)
    document, before = _as_stored(source), before or load_document(network)
    check_revision(network, revision)
    read, deed = (network.revision, network.name), replace(deed, file=file)
    packed = Packed(between(network.schema, before, document))
    if document["tables"] == before["tables"]:
        with locked(network, network.revision):
            if packed.counts:
                revised = source.settings != network.settings
                network.name, network.settings = source.name, dict(source.settings)
                record_change(network, user, deed, packed, revised=revised)
        return
    if deed.action is Action.IMPORT and packed.counts.keys().isdisjoint(
        [SETTINGS, *document["tables"]]
    ):
        deed = replace(deed, action=Action.CLEAR)
    with staged_edition(source.model, document["tables"]) as edition, locked(network, revision):
        if (network.revision, network.name) != read:
            # Someone edited meanwhile, and the history must show that this overwrote their edit.
            packed = Packed(between(network.schema, _read_document(network, None), document))
        old = edition_of(network)
        _hand_over_experts(old, edition)
        Edition.objects.filter(pk=old).update(network=None)
        Edition.objects.filter(pk=edition).update(network=network)
        network.name, network.settings = source.name, dict(source.settings)
        record_change(network, user, deed, packed)


def copy_network(network: Network, name: str | None = None, user: Any = None) -> Network:
    document = load_document(network)
    document["name"] = clean_network_name(name or f"Copy of {network.name}"[:LONGEST_NAME])
    return create_network(optimizer.parse(document), user, copy_of=network)


def rename_network(network: Network, name: object, user: Any = None) -> None:
    """The revision stays, since no result depends on the name."""
    cleaned = clean_network_name(name)
    with locked(network):
        if cleaned != network.name:
            difference = of_settings({"name": network.name}, {"name": cleaned})
            network.name = cleaned
            record_change(network, user, Deed(Action.RENAME), Packed(difference), revised=False)


def change_settings(
    network: Network, values: Mapping[str, Any], user: Any = None, revision: int | None = None
) -> None:
    """Set some settings; a blank one goes back to its default."""
    document = load_document(network)
    check_revision(network, revision)
    before = document["settings"]
    settings = optimizer.parse(document | {"settings": before | dict(values)}).settings
    with locked(network, revision):
        if network.settings != before:
            raise Conflict("Someone changed the settings at the same moment. Nothing was saved.")
        if settings != before:
            network.settings = settings
            difference = of_settings(before, settings)
            record_change(network, user, Deed(Action.SETTINGS), Packed(difference))


def delete_network(network: Network, revision: int | None = None, user: Any = None) -> None:
    """Hide it until it is restored or erased. Raises ProtectedError if another app forbids that."""
    with locked(network, revision):
        for relation in Network._meta.related_objects:
            kept: Any = relation.related_model
            if relation.on_delete is PROTECT and (
                found := kept._base_manager.filter(**{relation.field.name: network})[:1]
            ):
                raise ProtectedError("The network is protected.", set(found))
        deleting.send(Network, network=network)
        network.deleted_at = timezone.now()
        record_change(network, user, Deed(Action.DELETE), Packed(Difference()), revised=False)
    _erase_expired()


def restore_network(network: Network, user: Any = None) -> None:
    with transaction.atomic():
        _lock_deleted(network)
        network.deleted_at = None
        deed = Deed(Action.RESTORE, undoes=network.history.filter(action=Action.DELETE).first())
        record_change(network, user, deed, Packed(Difference()), revised=False)


def erase_network(network: Network) -> None:
    """Remove a deleted network for good, with its history and what other apps keep of it."""
    with transaction.atomic():
        _lock_deleted(network)
        erasing.send(Network, network=network)
        network.delete()
    sweep()


def clean_network_name(name: object) -> str:
    try:
        if cleaned := clean_cell(_NAME, name):
            return cleaned
        raise CellError("Give the network a name.")
    except CellError as error:
        raise InputError([Problem(None, None, "name", str(error))]) from None


@contextmanager
def locked(network: Network, revision: int | None = None) -> Iterator[None]:
    """A transaction in which `network` is up to date and nobody else can change it."""
    with transaction.atomic():
        try:
            network.refresh_from_db(from_queryset=Network.objects.select_for_update(no_key=True))
        except Network.DoesNotExist:
            raise Conflict(DELETED) from None
        check_revision(network, revision)
        yield


def check_model(network: Network, source: optimizer.Network) -> None:
    if source.model != network.model:
        message = f"This network uses the {network.model} model, not {source.model}."
        raise InputError([Problem("settings", None, "model", message)])


def check_revision(network: Network, revision: int | None) -> None:
    if revision is not None and revision != network.revision:
        who = network.updated_by.username if network.updated_by else "Someone"
        raise Conflict(f"{who} has changed this network since you read it. Nothing was saved.")


def record_change(
    network: Network, user: Any, deed: Deed, packed: Packed, *, revised: bool = True
) -> None:
    """Every change of a network ends here, inside `locked`, and so is in its history."""
    network.revision += revised
    network.updated_at, network.updated_by = timezone.now(), user
    network.save()
    add_entry(network, user, deed, packed)


def _read_document(network: Network, wanted: Collection[str] | None) -> dict[str, Any]:
    try:
        network.refresh_from_db()
    except Network.DoesNotExist:
        raise Conflict(DELETED) from None
    edition = edition_of(network)
    names, stored = names_by_id(edition), layouts(network.model)
    tables = {
        name: read_rows(stored[name], stored[name].rows(edition), names)[2]
        for name in network.schema.by_name
        if wanted is None or name in wanted
    }
    return document_of(network, tables)


def document_of(network: Network, tables: dict[str, list[Row]]) -> dict[str, Any]:
    settings = network.settings
    return {
        "format": FORMAT,
        "model": network.model,
        "name": network.name,
        "settings": {
            name: settings[name] for name in network.schema.settings_by_name if name in settings
        },
        "tables": {name: rows for name, rows in tables.items() if rows},
    }


def _as_stored(source: optimizer.Network) -> dict[str, Any]:
    document, declared = source.to_document(), source.schema.by_name
    tables = document["tables"].items()
    return document | {
        "tables": {name: merge_duplicates(declared[name], rows) for name, rows in tables}
    }


def _lock_deleted(network: Network) -> None:
    deleted = Network.with_deleted.exclude(deleted_at=None).select_for_update(no_key=True)
    try:
        network.refresh_from_db(from_queryset=deleted)
    except Network.DoesNotExist:
        raise Conflict("Someone has just restored or erased this network.") from None


def _erase_expired() -> None:
    for network in Network.with_deleted.filter(deleted_at__lte=timezone.now() - RESTORABLE_FOR):
        # Another request may have come to it first.
        with suppress(Conflict):
            erase_network(network)


def _hand_over_experts(old: int, new: int) -> None:
    """Move other apps' records, such as a private link, to the new expert of the same name."""
    successors = dict(Expert.objects.filter(edition=new).values_list("name", "pk"))
    experts = list(Expert.objects.filter(edition=old).values_list("name", "pk"))
    for relation in Expert._meta.related_objects:
        kept: Any = relation.related_model
        if kept._meta.app_label != Expert._meta.app_label:
            for name, pk in experts:
                tsuccessors = kept._base_manager.filter(**{relation.field.name: pk})
                if name in successors:
                    tsuccessors.update(**{relation.field.name: successors[name]})
                else:
                    tsuccessors.delete()
