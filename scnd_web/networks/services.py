"""Whole networks: create, load, replace, copy, rename and delete."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils import timezone

import optimizer
from optimizer.core import InputError, Problem
from optimizer.tables import FORMAT, LONGEST_NAME, CellError, Column, Row, clean_cell
from scnd_web.accounts.models import Team
from scnd_web.common.errors import Conflict
from scnd_web.networks.layout import layouts
from scnd_web.networks.models import Edition, Expert, Network
from scnd_web.networks.reading import DELETED, edition_of, names_by_id, read_rows
from scnd_web.networks.signals import copied, deleting
from scnd_web.networks.writing import merge_duplicates, staged_edition, sweep

_NAME = Column("name", "text", "The network's name.")
_READ_ATTEMPTS = 5


def create_network(
    source: optimizer.Network,
    user: Any = None,
    *,
    team: Team | None = None,
    copy_of: Network | None = None,
) -> Network:
    document = _as_stored(source)
    with staged_edition(source.model, document["tables"]) as edition, transaction.atomic():
        network = Network.objects.create(
            name=source.name,
            model=source.model,
            settings=document["settings"],
            team=copy_of.team if copy_of else team,
            created_by=user,
            updated_by=user,
        )
        Edition.objects.filter(pk=edition).update(network=network)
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
    network: Network, source: optimizer.Network, user: Any = None, revision: int | None = None
) -> None:
    """Put `source` in the network's place, provided that it is still at any `revision` given."""
    check_model(network, source)
    document, before = _as_stored(source), load_document(network)
    check_revision(network, revision)
    if document["tables"] == before["tables"]:
        with locked(network, network.revision):
            _take_name_and_settings(
                network, source, user, changed=source.settings != network.settings
            )
        return
    with staged_edition(source.model, document["tables"]) as edition, locked(network, revision):
        old = edition_of(network)
        _hand_over_experts(old, edition)
        Edition.objects.filter(pk=old).update(network=None)
        Edition.objects.filter(pk=edition).update(network=network)
        _take_name_and_settings(network, source, user, changed=True)


def copy_network(network: Network, name: str | None = None, user: Any = None) -> Network:
    document = load_document(network)
    document["name"] = clean_network_name(name or f"Copy of {network.name}"[:LONGEST_NAME])
    return create_network(optimizer.parse(document), user, copy_of=network)


def rename_network(network: Network, name: object, user: Any = None) -> None:
    """The revision stays, since no result depends on the name."""
    cleaned = clean_network_name(name)
    with locked(network):
        network.name = cleaned
        record_change(network, user, revised=False)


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
            record_change(network, user)


def delete_network(network: Network, revision: int | None = None) -> None:
    """Delete it with what other apps keep of it. Raises ProtectedError if one forbids that."""
    with locked(network, revision):
        deleting.send(Network, network=network)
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


def record_change(network: Network, user: Any, *, revised: bool = True) -> None:
    """Call inside `locked`, once the change is made."""
    network.revision += revised
    network.updated_at, network.updated_by = timezone.now(), user
    network.save()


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


def _take_name_and_settings(
    network: Network, source: optimizer.Network, user: Any, *, changed: bool
) -> None:
    if changed or network.name != source.name:
        network.name, network.settings = source.name, dict(source.settings)
        record_change(network, user, revised=changed)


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
