"""Certain causes of infeasibility that sums alone can show."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.errors import amount_text
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.arrays import grouped, summed
from optimizer.modeling.causes import Links, entry_links, gathered, links, names_of, stranded
from optimizer.modeling.common import exceeds
from optimizer.models.contracts.data import data_of, usable_capacity, usable_minimum
from optimizer.models.contracts.lanes import lanes_of
from optimizer.models.contracts.optional_tables import PARTNERS
from optimizer.models.contracts.shortfalls import (
    shared_limit,
    short_customer,
    short_tier,
    too_few_sites,
)
from optimizer.models.contracts.supply import Supply
from optimizer.tables.network import Network

# Ruling out a partner can rule out others in turn. Longer chains are left to the solver.
_ROUNDS = 4


def precheck(network: Network) -> list[Cause]:
    data = data_of(network)
    supply = Supply(data, np.full(data.rule.shape, np.inf))
    for _ in range(_ROUNDS):
        failing = np.isinf(supply.below_minimum) & (data.rule != "excluded")
        failing &= data.min_shipment.any() and exceeds(usable_minimum(data)[:, None], supply.most)
        causes = gathered(_causes(network, supply, failing))
        if causes or not failing.any():
            break
        supply = Supply(data, np.where(failing, supply.most, supply.below_minimum))
    return causes


def _causes(network: Network, supply: Supply, failing: np.ndarray) -> Iterator[Cause]:
    data = supply.data
    yield from stranded(network, data.firm_demand * ~supply.has_lane, "no lane brings it there")
    demand = data.firm_demand * supply.has_lane
    # Demand must pass a tier unless distributors' stock, or a direct lane, can stand in for it.
    passes = {
        "producer": ~data.stock.held[data.is_distributor].any(axis=0)[:, None],
        "distributor": ~(supply.has_direct_lane & (demand > 0)).any(axis=0),
    }
    explained = np.zeros(demand.shape[1:], dtype=bool)
    for role in PARTNERS:
        shippable = np.where(supply.has_outlet, supply.capacity, 0.0)[data.role == role].sum(axis=0)
        short = exceeds(demand.sum(axis=0), shippable) & passes[role]
        explained |= short
        for period, product in np.argwhere(short.T):
            yield short_tier(network, supply, role, product, period, shippable[product, period])
    starved = exceeds(demand, supply.arriving) & ~explained
    for cell in np.argwhere(starved):
        yield short_customer(network, supply, tuple(cell))

    # A shortfall may be the reason for what follows, so it is mended first.
    clear = ~(explained | (starved | (demand != data.firm_demand)).any(axis=0)).any(axis=0)
    yield from _required(network, supply, (data.rule == "required") & clear, failing)
    yield from _site_counts(network)
    if not data.stock.held.any():
        for role in PARTNERS:
            yield from too_few_sites(network, supply, role, demand * passes[role] * clear)
    if data.single_source:
        yield from _no_single_source(network, supply, demand * clear)
    if clear.all():
        yield from _out_of_service(network, supply)


def _required(
    network: Network, supply: Supply, required: np.ndarray, failing: np.ndarray
) -> Iterator[Cause]:
    data = supply.data
    for period, partner in np.argwhere((required & failing).T):
        yield _idle_required(network, supply, partner, period)
    transfers = (data.is_distributor[data.origin] & data.is_distributor[data.destination]).any()
    # With stock, recipes or transfers, there can be more work than demand.
    for role in () if data.plans_production or transfers else PARTNERS:
        bound = required & ~(required & failing).any(axis=0) & (data.role == role)[:, None]
        least = usable_minimum(data) @ bound
        for period in np.flatnonzero(exceeds(least, data.demand.sum(axis=(0, 1)))).tolist():
            yield _too_many_required(network, role, bound[:, period], period, least[period])


def _idle_required(network: Network, supply: Supply, partner: int, period: int) -> Cause:
    data, most = supply.data, supply.most[partner, period]
    least, own = data.min_shipment[partner], usable_capacity(data)[partner, :, period].sum()
    bound = "the demand and supply on its lanes allow only"
    rows = _required_rows(network, np.array([partner]), period)
    if own <= most:
        products = np.arange(data.demand.shape[1])
        rows += links(network, "capabilities", "capacity", partner, products, period)
        bound = "its capacity is"
    elif 0 < supply.work[partner, :, period].sum() <= most and not supply.lacking.any():
        rows += shared_limit(network, supply, partner).rows
        bound = "its capacity allows only"
    message = (
        f"{network.names('periods')[period]}: {network.names('facilities')[partner]} is required "
        f"and must ship at least {amount_text(least)}, but {bound} {amount_text(most)}."
    )
    return Cause("required", message, float(least - most), rows)


def _too_many_required(
    network: Network, role: str, required: np.ndarray, period: int, least: float
) -> Cause:
    data = data_of(network)
    demand, required = data.demand[:, :, period].sum(), required & (data.min_shipment > 0)
    message = (
        f"{network.names('periods')[period]}: the required {role}s "
        f"{names_of(network, 'facilities', required)} must ship at least {amount_text(least)} "
        f"between them, but demand is only {amount_text(demand)}."
    )
    rows = _required_rows(network, np.flatnonzero(required), period)
    return Cause("required", message, float(least - demand), rows)


def _required_rows(network: Network, partners: np.ndarray, period: int) -> Links:
    rules = links(network, "contract_terms", "rule", partners, period)
    return rules + links(network, "facilities", "min_shipment", partners)


def _site_counts(network: Network) -> Iterator[Cause]:
    data = data_of(network)
    groups, members, least, most = data.site_counts
    allowed = members.astype(int) @ (data.rule != "excluded")
    required = members.astype(int) @ (data.rule == "required")
    for side, limit, count, excess, rule, words in (
        ("least", least, allowed, least - allowed, "excluded", "only {} may be"),
        ("most", most, required, required - most, "required", "the required ones number {}"),
    ):
        for group in np.flatnonzero((excess > 0).any(axis=1)):
            period = int(excess[group].argmax())
            message = (
                f"{network.names('periods')[period]}: at {side} {amount_text(limit[group, period])}"
                f" of the group {groups[group]} must be under contract, but "
                f"{words.format(count[group, period])}."
            )
            rows = links(network, "site_counts", side, group, period)
            if (ruled := np.flatnonzero(members[group] & (data.rule[:, period] == rule))).size:
                rows += links(network, "contract_terms", "rule", ruled, period)
            yield Cause(f"{side}_sites", message, float(excess[group, period]), rows)


def _no_single_source(network: Network, supply: Supply, demand: np.ndarray) -> Iterator[Cause]:
    """The origin that comes nearest to a customer's whole order still falls short."""
    data, names = supply.data, network.names("facilities")
    lanes = np.flatnonzero(demand[data.destination, data.product, data.period] > 0)
    keys = (data.destination, data.period, data.origin, data.product)
    (customer, period, origin, product), way = grouped(*(key[lanes] for key in keys))
    carried = summed(customer.shape, (way,), supply.by_lane[lanes])
    wanted, shippable = demand[customer, product, period], supply.shippable[origin, product, period]
    pairs, pair = grouped(customer, period, origin)
    served = summed(pairs[0].shape, (pair,), np.minimum(np.minimum(carried, shippable), wanted))
    best, ordered = np.zeros(data.rule.shape), demand.sum(axis=1)
    np.maximum.at(best, pairs[:2], served)
    for who, when in np.argwhere(exceeds(ordered, best)):
        message = (
            f"{network.names('periods')[when]}: {names[who]} must get all of its "
            f"{amount_text(ordered[who, when])} from one origin, but none can ship more than "
            f"{amount_text(best[who, when])}."
        )
        rows = links(network, "demand", "quantity", who, np.flatnonzero(demand[who, :, when]), when)
        rows = (RowLink("settings", None, "single_source"), *rows)
        yield Cause("single_source", message, float(ordered[who, when] - best[who, when]), rows)


def _out_of_service(network: Network, supply: Supply) -> Iterator[Cause]:
    data, unit = supply.data, network.setting("distance_unit")
    target, total = (data.destination, data.product, data.period), data.demand.sum()
    for entry, (reach, share) in enumerate(
        zip(data.service_within, data.service_share, strict=True)
    ):
        carried = np.where(lanes_of(network).distance <= reach, supply.by_lane, 0.0)
        near = np.minimum(summed(data.demand.shape, target, carried), data.demand)
        if exceeds(share * total, near.sum()):
            beyond = names_of(network, "facilities", (near < data.demand).any(axis=(1, 2)))
            message = (
                f"{amount_text(100 * share)}% of demand must be delivered within "
                f"{amount_text(reach)} {unit}, but lanes that short can bring only "
                f"{amount_text(100 * near.sum() / total)}%. They cannot fully serve {beyond}."
            )
            rows = entry_links(network, "service", "share", np.array([entry]))
            yield Cause("service", message, float(share * total - near.sum()), rows)
