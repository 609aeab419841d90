"""What waits between requests: a checked network for its acceptance, a file for its mapping."""

import json
import zlib
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache
from typing import Any
from uuid import UUID

from django.utils import timezone

import optimizer
from optimizer import files
from optimizer.files import mapping
from optimizer.models import get_model
from scnd_web.accounts.models import Team
from scnd_web.common.errors import Conflict
from scnd_web.imports.models import HeldFile
from scnd_web.networks import services
from scnd_web.networks.importing import Proposal, file_name
from scnd_web.networks.lookups import network_or_404, visible_networks
from scnd_web.networks.models import Network, PendingImport

GONE = "This import has already been saved, or its preview has expired."
_KEPT_FOR = timedelta(days=1)
_KEPT_EACH = 10
# A process keeps the cells of its last file, since every choice on the page reads them again.
_MOST_CACHED_BYTES = 8 * 2**20


def _make_room(model: Any, user: Any) -> None:
    model.objects.filter(created_at__lt=timezone.now() - _KEPT_FOR).only("pk").delete()
    older = model.objects.filter(user=user).order_by("-created_at")[_KEPT_EACH - 1 :]
    model.objects.filter(pk__in=older.values("pk")).only("pk").delete()


def hold_network(proposal: Proposal, network: Network | None, user: Any) -> PendingImport:
    """Keep a checked network until `accept`. `network` is the one that it would replace."""
    packed = zlib.compress(json.dumps(proposal.source.to_document()).encode(), 1)
    _make_room(PendingImport, user)
    return PendingImport.objects.create(
        user=user,
        packed=packed,
        file=proposal.file,
        network=network,
        revision=network.revision if network else None,
    )


def check_team(token: UUID, user: Any, team: Team | None) -> None:
    """Data meant for one team must not go into a network that others see."""
    target = PendingImport.objects.filter(pk=token, user=user).values("network")
    network = visible_networks(user).filter(pk__in=target).first()
    if network and network.team != team:
        who = f"only {network.team} sees" if network.team else "everyone sees"
        raise Conflict(
            f"Nothing was saved: {who} this network, and replacing its data does not change that. "
            "Create a separate network, or first change who sees this one."
        )


def accept(token: UUID, user: Any, *, separate: bool, team: Team | None) -> Network:
    """Save a held network once, however often its button is pressed."""
    held = PendingImport.objects.filter(pk=token, user=user)
    pending = held.first()
    if pending is None or not held.delete()[0]:
        raise Conflict(GONE)
    source = optimizer.parse(json.loads(zlib.decompress(pending.packed)))
    if separate or pending.revision is None:
        return services.create_network(source, user, team=team, file=pending.file)
    if pending.network_id is None:
        raise Conflict("Someone has deleted the network since the preview. Nothing was saved.")
    network = network_or_404(user, pending.network_id)
    services.replace_network(
        network, replace(source, name=network.name), user, pending.revision, file=pending.file
    )
    return network


def hold_file(
    name: str, content: bytes, network: Network | None, choices: dict[str, str], user: Any
) -> HeldFile:
    _make_room(HeldFile, user)
    return HeldFile.objects.create(
        user=user,
        name=file_name(name),
        content=content,
        network=network,
        choices=choices,
    )


def held_file(token: UUID, user: Any) -> HeldFile:
    if (held := HeldFile.objects.filter(pk=token, user=user).first()) is None:
        raise Conflict(GONE)
    return held


def book_of(name: str, content: bytes, model: str, encoding: str | None) -> mapping.Book:
    opener = _opened if len(content) <= _MOST_CACHED_BYTES else _opened.__wrapped__
    return opener(file_name(name), content, model, encoding or None)


@lru_cache(maxsize=1)
def _opened(name: str, content: bytes, model: str, encoding: str | None) -> mapping.Book:
    return mapping.open_book(content, get_model(model).schema, name, files.ReadOptions(encoding))
