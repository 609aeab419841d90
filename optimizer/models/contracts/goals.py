"""Which measures a network optimises, limits and reports."""

from optimizer.modeling.spec import Goals
from optimizer.models.contracts.measures import MEASURES
from optimizer.tables.network import Network

_BY_NAME = {each.name: each for each in MEASURES}


def choose_goals(network: Network) -> Goals:
    names = [name.strip() for name in network.setting("objectives").split(",")]
    limits = {row["measure"]: row["value"] for row in network.expanded("limits").records()}
    measures = tuple(_BY_NAME[name] for name in dict.fromkeys([*names, *limits]))
    return Goals(measures[: len(names)], measures, limits)
