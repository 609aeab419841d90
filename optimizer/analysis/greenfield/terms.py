"""A new site's terms: the medians of its peers', who are existing distributors."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import median

import numpy as np

from optimizer.analysis.greenfield.rows import condensed
from optimizer.models.contracts.scores import scores
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network
from optimizer.tables.rows import Row

Columns = Mapping[str, np.ndarray]


def facility_terms(network: Network, peers: np.ndarray) -> Row:
    table = network.expanded("facilities")
    return _medians(table, _columns(table, "min_shipment", "capacity"), peers.tolist())


def table_terms(network: Network, peers: np.ndarray) -> dict[str, list[Row]]:
    """By table, the rows of one new site, without its name. It starts free, and with no stock."""
    stock = network.expanded("stock")
    return {
        "contract_terms": _contract_terms(network, peers),
        "capabilities": _capabilities(network, peers),
        "sizes": _sizes(network.expanded("sizes"), peers),
        "stock": _rows(stock, _columns(stock, "holding_cost", "capacity"), peers, len(peers) / 2),
    }


def products_handled(network: Network, peers: np.ndarray) -> np.ndarray:
    """Those that any peer ships, or else all."""
    table = network.expanded("capabilities")
    own = np.unique(table["product"][np.isin(table["facility"], peers)])
    return own if len(own) else np.arange(len(network.names("products")))


def lost_scores(before: Network, after: Network) -> list[Row]:
    """Capabilities that keep the old scores: a lone partner has one only until it has a rival."""
    table, old, new = before.expanded("capabilities"), scores(before), scores(after)
    entries: dict[tuple, Row] = defaultdict(dict)
    for name in old:
        for entry in np.flatnonzero(old[name] != new[name][: len(table)]):
            entries[tuple(table[key][entry] for key in table.labels)][name] = float(
                old[name][entry]
            )
    return [keys | cells for keys, cells in condensed(table, [*table.labels], entries)]


def _contract_terms(network: Network, peers: np.ndarray) -> list[Row]:
    """A peer without a row pays nothing, and that counts too."""
    table = network.expanded("contract_terms")
    costs = {each.name: table.dense(each.name) for each in table.table.values if each.numeric}
    entries = {
        (period,): _medians(table, {n: c[:, period] for n, c in costs.items()}, peers.tolist())
        for period in range(len(network.names("periods")))
    }
    return [keys | cells for keys, cells in condensed(table, ["period"], entries) if cells]


def _capabilities(network: Network, peers: np.ndarray) -> list[Row]:
    table = network.expanded("capabilities")
    columns = _columns(table, *(each.name for each in table.table.values))
    # Experts have not judged a new site, so its scores are typed.
    judged = bool(network.row_numbers("judgments"))
    columns |= {n: score for n, score in scores(network).items() if judged or table.given[n].any()}
    return _rows(table, columns, peers, least=1) or [{}]


def _sizes(table: Expanded, peers: np.ndarray) -> list[Row]:
    columns, half = _columns(table, "capacity", "keep_cost"), len(peers) / 2
    sized = np.intersect1d(table["facility"], peers)
    if not len(sized) or len(sized) < half:
        return []
    # Where each peer has its own names for sizes, the middle one in capacity lends them.
    by_capacity = sorted(sized, key=lambda peer: table["capacity"][table["facility"] == peer].max())
    middle = np.array([by_capacity[len(sized) // 2]])
    shared = _rows(table, columns, peers, least=max(len(sized) / 2, 2))
    return shared or _rows(table, columns, middle, least=1)


def _rows(table: Expanded, columns: Columns, peers: np.ndarray, least: float) -> list[Row]:
    """The medians for each combination of the other keys that at least `least` peers have."""
    keys = [key for key in table.labels if key != "facility"]
    groups: dict[tuple, list[int]] = defaultdict(list)
    own = np.flatnonzero(np.isin(table["facility"], peers))
    for entry, *at in zip(own.tolist(), *(table[key][own].tolist() for key in keys), strict=True):
        groups[(*at,)].append(entry)
    entries = {
        at: _medians(table, columns, group) for at, group in groups.items() if len(group) >= least
    }
    return [filled | cells for filled, cells in condensed(table, keys, entries)]


def _columns(table: Expanded, *names: str) -> dict[str, np.ndarray]:
    return {name: table[name] for name in names}


def _medians(table: Expanded, columns: Columns, entries: list[int]) -> Row:
    """Without those that a blank cell gives anyway."""
    found = {name: median(cells[entries].tolist()) for name, cells in columns.items() if entries}
    declared = table.table.by_name
    return {n: v for n, v in found.items() if not np.isnan(v) and v != declared[n].default}
