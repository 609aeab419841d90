"""A contracts plan as a person enters it: the flows are enough, and the rest follows from them."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from optimizer.modeling.common import exceeds
from optimizer.models.contracts.data import Data, data_of, quantity_rows
from optimizer.models.contracts.facts import Facts, facts_of
from optimizer.models.contracts.schema import PLAN_TABLES
from optimizer.tables.network import Network
from optimizer.tables.schema import Table

COMPLETION = {
    "contracts": "Leave this empty, and a partner is under contract exactly when it works.",
    "production": "Leave this empty, and goods are made when they are needed, once stock runs out.",
}


def entry_tables(network: Network) -> tuple[Table, ...]:
    """The plan's tables, without the modes, sizes or production that this network lacks."""
    flows, contracts, production = PLAN_TABLES
    if not network.rows("modes"):
        flows = replace(flows, columns=tuple(c for c in flows.columns if c.name != "mode"))
    *columns, size = contracts.columns
    if network.rows("sizes"):
        columns.append(replace(size, refers_to=("sizes",)))
        blank_size = "A blank size is the cheapest that fits."
        contracts = replace(contracts, help=f"{contracts.help} {blank_size}")
    planned = network.rows("stock") or network.rows("recipes")
    return flows, replace(contracts, columns=tuple(columns)), *[production] * bool(planned)


def complete(network: Network, entered: Mapping[str, Any]) -> dict[str, Any]:
    """Adds the production, the contracts and the sizes that were left out."""
    data, tables = data_of(network), dict(entered)

    def facts() -> Facts:
        given = {table.name: tables.get(table.name) for table in PLAN_TABLES}
        return facts_of(network, network.read_tables(PLAN_TABLES, given))

    if data.plans_production and not tables.get("production"):
        tables["production"] = quantity_rows(network, "facility", _made_when_needed(data, facts()))
    if not tables.get("contracts"):
        tables["contracts"] = _contracts_while_working(network, facts())
    if len(data.sizes.facility):
        tables["contracts"] = _with_sizes(network, facts(), tables["contracts"])
    return tables


def _made_when_needed(data: Data, facts: Facts) -> np.ndarray:
    made, stock = np.zeros_like(facts.made, float), data.stock.opening
    facility, product, material, quantity = data.recipes
    for period in range(made.shape[-1]):
        shipped, received = facts.shipped[..., period], facts.received[..., period]
        makes = data.is_producer[:, None] & (data.capable[..., period] | (shipped > 0))
        used = np.zeros(shipped.shape)
        # Each pass settles one more level of the recipes, which have no circles.
        for _ in range(len(np.unique(product)) + 1):
            needed = shipped + np.maximum(used - received, 0) - stock
            made[..., period] = np.where(makes & exceeds(needed, 0.0), needed, 0)
            used = np.zeros(shipped.shape)
            np.add.at(used, (facility, material), quantity * made[facility, product, period])
        left = stock + made[..., period] + received - shipped - used
        stock = np.maximum(left, 0) * data.stock.held
    return made


def _contracts_while_working(network: Network, facts: Facts) -> list[dict[str, Any]]:
    """A distributor also needs a contract to hold stock."""
    data, names, periods = data_of(network), network.names("facilities"), network.names("periods")
    busy = facts.work + facts.stock * data.is_distributor[:, None, None]
    now = (busy.sum(axis=1) > 0) & ~data.is_customer[:, None]
    before = data.before(now)
    events = np.where(now, np.where(before, "keep", "sign"), "cancel").tolist()
    return [
        {"facility": names[at], "period": periods[when], "event": events[at][when]}
        for at, when in np.argwhere(now | before).tolist()
    ]


def _with_sizes(network: Network, facts: Facts, rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A blank size is the one named elsewhere in the same contract, or the cheapest that fits."""
    data, names, periods = data_of(network), network.names("facilities"), network.names("periods")
    sizes, load = data.sizes, (facts.work * data.capacity_use).sum(axis=1)
    filled: dict[tuple[str, str], str] = {}
    for at in np.unique(sizes.facility):
        own = np.flatnonzero(sizes.facility == at)
        for on, stretch in groupby(range(len(periods)), facts.contracted[at].__getitem__):
            during = list(stretch)
            named = [size for size in facts.size[at, during] if size >= 0]
            fitting = own[~exceeds(load[at, during].max(), sizes.capacity[own])]
            cheapest = sorted(fitting, key=sizes.keep_cost.__getitem__)
            size = [*named, *cheapest, own[sizes.capacity[own].argmax()]][0]
            filled |= {(names[at], periods[when]): sizes.name[size] for when in during if on}
    return [
        row | {"size": row.get("size") or filled.get((row["facility"], row["period"]))}
        for row in rows
    ]
