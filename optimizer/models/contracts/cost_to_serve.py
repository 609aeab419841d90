"""A contracts plan's cost, followed down to the customers and products that it is spent on."""

import numpy as np

from optimizer.modeling.arrays import picked, summed
from optimizer.modeling.cost_to_serve import Served, served_from
from optimizer.modeling.tracing import Moves, traced
from optimizer.models.contracts.data import Data, data_of
from optimizer.models.contracts.facts import Facts
from optimizer.tables.network import Network


def cost_to_serve(network: Network, facts: Facts) -> Served:
    """The pools are by facility, product and period, with one more for the closing stock."""
    data, flows = data_of(network), facts.flows
    pool = np.arange(facts.work.size).reshape(facts.work.shape)
    later = np.dstack([pool[:, :, 1:], np.full(pool.shape[:2], pool.size)])
    leaving, arriving = (
        pool[flows[end], flows["product"], flows["period"]] for end in ("origin", "destination")
    )
    quantity = flows["quantity"] * ~data.is_customer[flows["origin"]]
    stocked = np.nonzero(facts.stock)
    facility, product, material, needed = data.recipes
    moves = (
        Moves(leaving, arriving, quantity),
        Moves(pool[stocked], later[stocked], facts.stock[stocked]),
        Moves(
            pool[facility, material].ravel(),
            pool[facility, product].ravel(),
            (needed[:, None] * facts.made[facility, product]).ravel(),
        ),
    )

    def charged(pools: np.ndarray, amounts: np.ndarray) -> np.ndarray:
        return np.bincount(pools, amounts, pool.size + 1)

    # A distributor's work is what it ships, so what it keeps in stock bears none of that cost.
    making = np.nonzero(facts.made * data.is_producer[:, None, None])
    handled = quantity * data.is_distributor[flows["origin"]]

    def on_work(rates: np.ndarray) -> np.ndarray:
        rates = np.broadcast_to(rates, pool.shape)
        shipping = rates[flows["origin"], flows["product"], flows["period"]] * handled
        return charged(pool[making], rates[making] * facts.made[making]) + charged(
            arriving, shipping
        )

    for_work, for_stock, idle = _contract_rates(data, facts)
    rate = picked(data.unit_cost, facts.lanes) + picked(data.delay_cost, facts.lanes)
    holding = data.stock.holding_cost[stocked[:2]] * facts.stock[stocked]
    kinds = {
        "contracts": on_work(for_work[:, None])
        + charged(later[stocked], for_stock[stocked[::2]] * facts.stock[stocked]),
        "work": on_work(data.work_cost),
        "transport": charged(arriving, rate * quantity),
        "holding": charged(later[stocked], holding),
    }
    rested = traced(np.array([*kinds.values()]), moves)
    uncarried = {
        "contracts without work": idle,
        "shortage": (np.nan_to_num(data.shortage_cost) * facts.short).sum(),
        "closing stock": rested[:, -1].sum(),
    }
    by_pool = rested[:, :-1].reshape(len(kinds), *pool.shape)
    return served_from(
        dict(zip(kinds, by_pool, strict=True)), facts.received, data.is_customer, uncarried
    )


def _contract_rates(data: Data, facts: Facts) -> tuple[np.ndarray, np.ndarray, float]:
    """What contracts cost for each unit of work and of stock, by facility and period, and the rest.

    A period's running cost falls on that period's work, or else on a distributor's stock. The
    fees for signing and cancelling fall on all the work done under that contract.
    """
    partner = ~data.is_customer[:, None]
    on, before = facts.contracted & partner, facts.before & partner
    work = facts.work.sum(axis=1) * on
    stock = facts.stock.sum(axis=1) * (data.is_distributor[:, None] & (work == 0))
    running = data.keep_cost * on + picked(data.sizes.keep_cost, facts.size)

    # A facility's contracts are numbered from 1, and 0 is the one in force at the start.
    signed = on & ~before
    contract = np.arange(len(on))[:, None], signed.cumsum(axis=1)
    shape = len(on), on.shape[1] + 1
    fees = summed(shape, contract, data.sign_cost * signed + data.cancel_cost * (before & ~on))
    whole_work = summed(shape, contract, work)

    idle = running[work + stock == 0].sum() + fees[whole_work == 0].sum()
    for_work = _each(running, work) + _each(fees, whole_work)[contract] * on
    return for_work, _each(running, stock), float(idle)


def _each(amounts: np.ndarray, units: np.ndarray) -> np.ndarray:
    return np.divide(amounts, units, out=np.zeros(units.shape), where=units > 0)
