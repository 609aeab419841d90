"""Why a sourcing network has no plan: first the certain causes that sums alone can show."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.control import Control
from optimizer.core.errors import amount_text
from optimizer.core.results import Cause
from optimizer.modeling.arrays import summed
from optimizer.modeling.causes import entry_links, gathered, links
from optimizer.modeling.common import exceeds
from optimizer.modeling.elastic import Elastic
from optimizer.models.sourcing.data import data_of
from optimizer.models.sourcing.rules import STORAGE, add_rules
from optimizer.tables.network import Network


def precheck(network: Network) -> list[Cause]:
    kinds = (_short_supply, _short_storage, _idle_required)
    return gathered(cause for kind in kinds for cause in kind(network))


def diagnose(network: Network, control: Control) -> list[Cause]:
    data, elastic = data_of(network), Elastic()
    order = elastic.variables("order", np.full(data.quality.shape, np.inf), data.whole_units)
    add_rules(elastic, network, order)
    return gathered(elastic.explain(control))


def _short_supply(network: Network) -> Iterator[Cause]:
    data, periods = data_of(network), network.names("periods")
    capacity = summed(data.space.shape, (data.product,), data.usable(data.capacity))
    supply = data.opening_stock[:, None] + np.outer(capacity, np.arange(1, len(periods) + 1))
    used = data.demand.cumsum(axis=1)
    for product in np.flatnonzero(exceeds(used, supply).any(axis=1)):
        period = int(np.argmax(used[product] - supply[product]))
        cell, offers = (product, period), data.product == product
        sources = "opening stock and suppliers" if data.opening_stock[product] else "suppliers"
        message = (
            f"{network.names('products')[product]}, {periods[period]}: "
            f"demand{' so far' * bool(period)} is {amount_text(used[cell])} "
            f"but {sources} can provide {amount_text(supply[cell])}."
        )
        if not offers.any():
            message += " No supplier offers it."
        rows = entry_links(network, "offers", "capacity", offers)
        rows += links(network, "demand", "quantity", product, np.arange(period + 1))
        yield Cause("capacity", message, float(used[cell] - supply[cell]), rows)


def _short_storage(network: Network) -> Iterator[Cause]:
    """A period's demand is on hand during it, and so is what remains of the opening stock."""
    data = data_of(network)
    remaining = data.opening_stock[:, None] - (data.demand.cumsum(axis=1) - data.demand)
    space = data.space @ np.maximum(data.demand, remaining)
    for period in np.flatnonzero(exceeds(space, data.storage_capacity)):
        stocked = np.flatnonzero(remaining[:, period] > data.demand[:, period])
        goods = "demand and opening stock take" if stocked.size else "demand takes"
        message = (
            f"{network.names('periods')[period]}: {goods} {amount_text(space[period])} of space "
            f"but storage holds {amount_text(data.storage_capacity)}."
        )
        rows = links(network, "demand", "quantity", np.arange(len(data.space)), period)
        if stocked.size:
            rows = links(network, "products", "opening_stock", stocked) + rows
        amount = float(space[period] - data.storage_capacity)
        yield Cause("storage", message, amount, STORAGE + rows)


def _idle_required(network: Network) -> Iterator[Cause]:
    data = data_of(network)
    wanted = data.net_demand.sum(axis=1)[data.product]
    most = np.minimum(wanted, data.usable(data.capacity) * data.demand.shape[1])
    sellable = summed(data.required.shape, (data.supplier,), most)
    for supplier in np.flatnonzero(data.required & exceeds(1.0, sellable)):
        message = (
            f"{network.names('facilities')[supplier]} is required, "
            "but cannot supply one unit of anything that has to be ordered."
        )
        rows = links(network, "facilities", "required", supplier)
        rows += entry_links(network, "offers", "capacity", data.supplier == supplier)
        yield Cause("required", message, float(1 - sellable[supplier]), rows)
