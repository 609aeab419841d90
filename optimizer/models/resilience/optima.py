"""The best that each objective could do in each disruption, which is what regret is measured by."""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.models.resilience.data import data_of
from optimizer.models.resilience.schema import OBJECTIVES
from optimizer.tables.network import Network

# The optima are slow to prove and do not depend on robustness, so they are kept by content.
_KEPT = 64
_known: dict[str, np.ndarray] = {}


def scenario_optima(network: Network, control: Control | None = None) -> np.ndarray:
    """The optima by disruption and objective. Raises Infeasible if one cannot be served."""
    key = network.derived(_content)
    optima = _known.get(key)
    if optima is None:
        from optimizer.models.resilience.scenarios import best_alone  # Pyomo is slow to import.

        optima = best_alone(network, control or Control())
        _keep(key, optima)
    return optima


def optima_known(network: Network) -> bool:
    return network.derived(_content) in _known


def recorded(network: Network, optima: np.ndarray) -> dict[str, Any]:
    """The optima as a result's details."""
    names = [objective.name for objective in OBJECTIVES]
    rows = [
        {"scenario": scenario, **dict(zip(names, best, strict=True))}
        for scenario, best in zip(data_of(network).scenarios[1:], optima.tolist(), strict=True)
    ]
    return {"scenario_optima": rows}


def recall(network: Network, details: Mapping[str, Any]) -> None:
    """Take the optima from an earlier result for this network, so that none is solved again."""
    rows = details.get("scenario_optima", ())
    if rows and [row["scenario"] for row in rows] == data_of(network).scenarios[1:]:
        optima = [[row[objective.name] for objective in OBJECTIVES] for row in rows]
        _keep(network.derived(_content), np.array(optima, dtype=float))


def _keep(key: str, optima: np.ndarray) -> None:
    for oldest in list(_known)[:-_KEPT]:
        _known.pop(oldest, None)
    _known[key] = optima


def _content(network: Network) -> str:
    settings = {name: value for name, value in network.settings.items() if name != "robustness"}
    return hashlib.sha256(
        json.dumps([settings, network.to_document()["tables"]]).encode()
    ).hexdigest()
