"""The most that each lane, site and store can usefully handle. These stand in for a big M."""

from dataclasses import dataclass

import numpy as np

from optimizer.modeling.arrays import picked, summed
from optimizer.models.contracts.data import Data, usable_capacity, usable_minimum

# Each round carries the bounds one leg upstream, and they are valid after any number.
_MOST_ROUNDS = 8


@dataclass(frozen=True)
class Bounds:
    """Every plan keeps to these, or does once it stops sending goods in needless circles."""

    # By facility, product and period.
    work: np.ndarray
    shipped: np.ndarray
    stock: np.ndarray
    # By lane.
    flow: np.ndarray


def bounds_of(data: Data, capacities: bool = True) -> Bounds:
    """Without `capacities`, the bounds also hold if any capacity is raised or exclusion lifted."""
    room = data.stock.capacity if capacities else np.where(data.stock.held, np.inf, 0.0)
    last = np.minimum(room, np.maximum(data.stock.closing, data.stock.opening))
    goods = _goods_in_play(data, room.sum(axis=0), last.sum(axis=0))
    ceiling = goods + _circling(data)[:, None, None]
    work = np.minimum(most_work(data) if capacities else np.where(data.capable, np.inf, 0), ceiling)
    carries = lane_room(data) if capacities else np.inf
    producer = data.is_producer[:, None, None]
    source, target = ((end, data.product, data.period) for end in (data.origin, data.destination))
    sells_stock = producer & (data.stock.held & data.capable.any(axis=2))[:, :, None]
    shipped = np.where(sells_stock, goods, work)
    for _ in range(_MOST_ROUNDS):
        used = materials_for(data, work)
        stock = np.minimum(_stock(shipped + used, room, last), goods)
        intake = data.demand + np.where(producer, 0.0, shipped) + used + stock
        flow = np.minimum(intake[target], carries)
        earlier = shipped, work
        shipped = np.minimum(shipped, summed(shipped.shape, source, flow))
        work = _whole(data, np.minimum(work, shipped + np.where(producer, used + stock, 0.0)))
        shipped = np.where(sells_stock, shipped, np.minimum(shipped, work))
        if all(map(np.array_equal, earlier, (shipped, work))):
            break
    return Bounds(work, shipped, stock, _whole(data, np.minimum(flow, shipped[source])))


def most_work(data: Data) -> np.ndarray:
    """What the capacities and exclusions allow of each product, if no other takes any room."""
    shared = shared_capacity(data)[:, None, None]
    takes = data.capacity_use > 0
    fits = np.divide(shared, data.capacity_use, out=np.full(takes.shape, np.inf), where=takes)
    most = np.minimum(usable_capacity(data), _whole(data, fits))
    return np.where((data.rule == "excluded")[:, None, :], 0.0, most)


def shared_capacity(data: Data) -> np.ndarray:
    """Each facility's capacity for all products together, in its largest size."""
    largest = np.full(len(data.role), np.inf)
    largest[data.sizes.facility] = 0.0
    np.maximum.at(largest, data.sizes.facility, data.sizes.capacity)
    return np.minimum(largest, data.facility_capacity)


def lane_room(data: Data) -> np.ndarray:
    """The units that each lane's limit allows, if no other product takes any of it."""
    limit, weight = picked(data.lane_capacity, data.lane_limit, np.inf), data.weight[data.product]
    return np.divide(limit, weight, out=np.full(len(limit), np.inf), where=weight > 0)


def materials_for(data: Data, work: np.ndarray) -> np.ndarray:
    facility, product, material, quantity = data.recipes
    return summed(work.shape, (facility, material), quantity[:, None] * work[facility, product])


def _goods_in_play(data: Data, room: np.ndarray, last: np.ndarray) -> np.ndarray:
    """By product and period, the most that can exist: all of it is sold, used up or left over."""
    demand, recipes = data.demand.sum(axis=0), data.recipes
    pairs, pair = np.unique([recipes.product, recipes.material], axis=1, return_inverse=True)
    greediest = np.zeros(pairs.shape[1])
    np.maximum.at(greediest, pair, recipes.quantity)
    goods = np.zeros(demand.shape)
    # No recipe needs itself, so each pass settles one more level of materials.
    while True:
        taken = demand + summed(demand.shape, (pairs[1],), greediest[:, None] * goods[pairs[0]])
        goods, earlier = taken + _stock(taken, room, last), goods
        if np.array_equal(goods, earlier):
            return goods


def _circling(data: Data) -> np.ndarray:
    """What may go round between distributors only so that they meet their minimum shipments."""
    transfers = data.is_distributor[data.origin] & data.is_distributor[data.destination]
    on_circle = np.intersect1d(data.origin[transfers], data.destination[transfers])
    circling = np.zeros(len(data.role))
    circling[on_circle] = usable_minimum(data)[on_circle].sum()
    return circling


def _stock(taken: np.ndarray, room: np.ndarray, last: np.ndarray) -> np.ndarray:
    """No more is held than fits, nor than later periods take and the last one may leave."""
    stock = np.zeros(taken.shape)
    stock[..., -1] = last
    for period in range(taken.shape[-1] - 1, 0, -1):
        stock[..., period - 1] = np.minimum(room, stock[..., period] + taken[..., period])
    return stock


def _whole(data: Data, amounts: np.ndarray) -> np.ndarray:
    return np.floor(amounts * (1 + 1e-14) + 1e-9) if data.whole_units else amounts
