"""Which team a network belongs to, and who may change that."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet

from optimizer.core import InputError, Problem, quoted
from scnd_web.accounts.models import Team
from scnd_web.accounts.services import find_team
from scnd_web.common.access import can
from scnd_web.networks.history.difference import of_settings
from scnd_web.networks.history.entries import Deed, Packed
from scnd_web.networks.models import Action, Network
from scnd_web.networks.services import locked, record_change


def teams_open_to(user: Any) -> QuerySet[Team]:
    return Team.objects.all() if can(user, "manage") else user.teams.all()


def chosen_team(user: Any, name: object) -> Team | None:
    """None is everyone. The refusal does not say whether somebody else has a team of that name."""
    if name in (None, ""):
        return None
    team = find_team(name) if isinstance(name, str) else None
    if team is None or team not in teams_open_to(user):
        raise InputError([Problem(None, None, "team", f"You have no team {quoted(name)}.")])
    return team


def may_move(user: Any, network: Network) -> bool:
    return can(user, "manage") or (can(user, "run") and network.created_by_id == user.pk)


def move_network(network: Network, name: object, user: Any) -> None:
    if not may_move(user, network):
        raise PermissionDenied("Only its creator or an admin may change who sees a network.")
    team = chosen_team(user, name)
    with locked(network):
        if team != network.team:
            before, after = ({"team": each and each.name} for each in (network.team, team))
            network.team, packed = team, Packed(of_settings(before, after))
            record_change(network, user, Deed(Action.TEAM), packed, revised=False)
