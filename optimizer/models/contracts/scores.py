"""Each partner's agility and values: typed in `capabilities`, or else derived from judgments."""

from dataclasses import replace
from typing import Any

import numpy as np

from optimizer.core.errors import InputError, Problem
from optimizer.modeling.ahp.panel import Group, Panel, Ranking, missing_problems
from optimizer.modeling.ahp.scoring import Scoring
from optimizer.models.contracts.judgments import DEFAULT_CRITERIA
from optimizer.tables.network import Network

# Scores depend on these tables alone.
TABLES_READ = (
    "periods",
    "products",
    "facilities",
    "capabilities",
    "criteria",
    "experts",
    "judgments",
)
_SCORED = tuple(DEFAULT_CRITERIA)


def panel_of(network: Network) -> Panel:
    return network.derived(_panel)


def _panel(network: Network) -> Panel:
    rows, experts = network.rows("criteria"), network.expanded("experts")
    criteria = {
        objective: list(dict.fromkeys(row["name"] for row in rows if row["objective"] == objective))
        for objective in _SCORED
    }
    weights = dict(zip(network.names("experts"), experts["weight"].tolist(), strict=True))
    panel = Panel(criteria, weights, _groups(network))
    panel.add_judgments(network.rows("judgments"))
    return panel


def _groups(network: Network) -> list[Group]:
    """Partners compete for the products they can ship; before any is listed, for all of them."""
    names, products = np.array(network.names("facilities"), object), network.names("products")
    roles, capabilities = network.expanded("facilities")["role"], network.expanded("capabilities")
    able = np.full((len(names), len(products)), not len(capabilities))
    able[capabilities["facility"], capabilities["product"]] = True
    groups = (
        Group(role, product, tuple(names[(roles == role) & able[:, position]]))
        for role in ("producer", "distributor")
        for position, product in enumerate(products)
    )
    return [group for group in groups if group.partners]


def typed_scores(network: Network) -> dict[str, set[tuple[str, str]]]:
    """By objective, each (partner, product) whose score is typed for every period."""
    return network.derived(_typed)


def _typed(network: Network) -> dict[str, set[tuple[str, str]]]:
    keys, capabilities = _entry_keys(network), network.expanded("capabilities")
    return {
        objective: set(keys) - {keys[i] for i in np.flatnonzero(np.isnan(capabilities[objective]))}
        for objective in _SCORED
    }


def _entry_keys(network: Network) -> list[tuple[str, str]]:
    capabilities = network.expanded("capabilities")
    names, products = network.names("facilities"), network.names("products")
    codes = zip(capabilities["facility"].tolist(), capabilities["product"].tolist(), strict=True)
    return [(names[facility], products[product]) for facility, product in codes]


def rankings(network: Network) -> list[Ranking]:
    return network.derived(_rankings)


def _rankings(network: Network) -> list[Ranking]:
    panel, typed, found = panel_of(network), typed_scores(network), []
    for objective in (name for name in _SCORED if panel.criteria[name]):
        for group in panel.groups:
            compared = panel.compared(objective, group.product)
            # A partner whose score is typed need not be compared with the others.
            partners = tuple(
                name
                for name in group.partners
                if name in compared or (name, group.product) not in typed[objective]
            )
            if compared.isdisjoint(partners):
                partners = group.partners
            found.append(panel.ranking(objective, replace(group, partners=partners)))
    return found


def missing_comparisons(network: Network) -> list[Problem]:
    """The comparisons without which a score that is not typed cannot be derived."""
    if not network.row_numbers("judgments"):
        return []
    typed = typed_scores(network)
    try:
        return missing_problems(
            ranking
            for ranking in rankings(network)
            if ranking.judged
            and any(
                (name, ranking.group.product) not in typed[ranking.objective]
                for name in ranking.group.partners
            )
        )
    except InputError as error:
        return error.problems


def scores(network: Network) -> dict[str, np.ndarray]:
    """For "agility" and "values", the score of each entry of the expanded `capabilities`."""
    capabilities = network.expanded("capabilities")
    if not network.row_numbers("judgments"):
        return {name: np.nan_to_num(capabilities[name]) for name in _SCORED}
    keys, judged = _entry_keys(network), _judged(network)
    return {
        name: np.where(
            np.isnan(capabilities[name]),
            [judged.get((name, *key), 0.0) for key in keys],
            capabilities[name],
        )
        for name in _SCORED
    }


def _judged(network: Network) -> dict[tuple[str, str, str], float]:
    return {
        (ranking.objective, partner, ranking.group.product): score
        for ranking in rankings(network)
        for partner, score in (ranking.scores or {}).items()
    }


def recorded_scores(network: Network) -> dict[str, Any]:
    """The scores that a run used and where each came from, when there are judgments."""
    if not network.row_numbers("judgments"):
        return {}
    used, judged, periods = scores(network), _judged(network), network.names("periods")
    capabilities = network.expanded("capabilities")
    by_key: dict[tuple[str, str], dict[str, dict[str, Any]]] = {}
    for entry, key in enumerate(_entry_keys(network)):
        cells: dict[str, Any] = {name: float(used[name][entry]) for name in _SCORED}
        for name in _SCORED:
            source = "experts" if (name, *key) in judged else "default"
            cells[f"{name}_from"] = source if np.isnan(capabilities[name][entry]) else "typed"
        by_key.setdefault(key, {})[periods[capabilities["period"][entry]]] = cells
    rows = []
    for (facility, product), by_period in by_key.items():
        first = next(iter(by_period.values()))
        steady = all(cells == first for cells in by_period.values())
        for period, cells in [(None, first)] if steady else by_period.items():
            rows.append({"facility": facility, "product": product, "period": period} | cells)
    return {"scores": rows}


SCORING = Scoring(panel_of, rankings, typed_scores, DEFAULT_CRITERIA, TABLES_READ)
