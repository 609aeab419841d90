"""What a plan's tables say that each partner does. Nothing here comes from the formulation."""

from dataclasses import dataclass

import numpy as np

from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.modeling.arrays import summed
from optimizer.models.contracts.data import Data, data_of
from optimizer.models.contracts.lanes import lanes_of
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network

# A difference below this share of the amounts behind it is only rounding.
_ROUNDING = 1e-10


@dataclass(frozen=True)
class Facts:
    flows: Expanded
    # The lane of each flow, or -1.
    lanes: np.ndarray
    # By facility, product and period.
    made: np.ndarray
    received: np.ndarray
    shipped: np.ndarray
    used: np.ndarray
    work: np.ndarray
    stock: np.ndarray
    short: np.ndarray
    # By facility and period. `size` is an entry of the sizes, or -1.
    events: np.ndarray
    contracted: np.ndarray
    before: np.ndarray
    size: np.ndarray


def facts_of(network: Network, plan: dict[str, Expanded]) -> Facts:
    data, flows = data_of(network), plan["flows"]
    shipped, received = (
        summed(
            data.demand.shape, (flows[end], flows["product"], flows["period"]), flows["quantity"]
        )
        for end in ("origin", "destination")
    )
    producer = data.is_producer[:, None, None]
    stated = data.plans_production or len(plan["production"])
    made = plan["production"].dense("quantity") if stated else shipped * producer
    used = np.zeros(made.shape)
    for facility, product, material, quantity in zip(*data.recipes, strict=True):
        used[facility, material] += quantity * made[facility, product]
    stock = np.zeros(made.shape)
    held = data.stock.held
    came = data.stock.opening[held][:, None] + (made[held] + received[held]).cumsum(axis=1)
    stock[held] = _surplus(came, (shipped[held] + used[held]).cumsum(axis=1))
    events = plan["contracts"].dense("event", "")
    contracted = (events == "sign") | (events == "keep")
    return Facts(
        flows=flows,
        lanes=_lanes_taken(network, flows),
        made=made,
        received=received,
        shipped=shipped,
        used=used,
        work=np.where(producer, made, shipped),
        stock=stock,
        short=_surplus(data.demand, received),
        events=events,
        contracted=contracted,
        before=data.before(contracted),
        size=np.where(contracted, _sizes_named(data, plan["contracts"]), -1),
    )


def _surplus(amount: np.ndarray, taken: np.ndarray) -> np.ndarray:
    return np.where(amount - taken > _ROUNDING * amount, amount - taken, 0.0)


def _lanes_taken(network: Network, flows: Expanded) -> np.ndarray:
    """A flow without a mode takes its lane's only one."""
    modes = max(len(network.names("modes")), 1)
    keys = (flows[key][:, None] for key in ("origin", "destination", "product", "period"))
    options = lanes_of(network).find(*keys, np.arange(modes))
    named = flows["mode"][:, None]
    options[(named < modes) & (named != np.arange(modes))] = -1
    if rows := flows.row_numbers[(options >= 0).sum(axis=1) > 1].tolist():
        message = "This lane has several modes. Say which one carries the flow."
        raise InputError([Problem("flows", row, "mode", message) for row in sorted(rows)])
    return options.max(axis=1)


def _sizes_named(data: Data, contracts: Expanded) -> np.ndarray:
    """A contract without a size takes its partner's only one."""
    size, sizes, problems = np.full(data.rule.shape, -1), data.sizes, []
    only = np.flatnonzero(np.bincount(sizes.facility)[sizes.facility] == 1)
    size[sizes.facility[only]] = only[:, None]
    entries = {key: at for at, key in enumerate(zip(sizes.facility, sizes.name, strict=True))}
    for row in np.flatnonzero(contracts.given["size"]):
        facility, name = contracts["facility"][row], contracts["size"][row]
        size[facility, contracts["period"][row]] = entries.get((facility, name), -1)
        if (facility, name) not in entries:
            hint = suggestion(name, sizes.name[sizes.facility == facility].tolist())
            who = quoted(contracts.labels["facility"][facility])
            message = f"{who} has no size {quoted(name)}.{hint}"
            problems.append(Problem("contracts", int(contracts.row_numbers[row]), "size", message))
    if problems:
        raise InputError(problems)
    return size
