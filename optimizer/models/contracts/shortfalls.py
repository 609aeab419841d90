"""Demand that cannot be met, and what keeps each partner from meeting it."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.errors import amount_text
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.causes import Links, entry_links, links, listed
from optimizer.modeling.common import exceeds
from optimizer.models.contracts.bounds import lane_room, shared_capacity
from optimizer.models.contracts.data import usable_capacity
from optimizer.models.contracts.supply import Supply
from optimizer.tables.network import Network

_Cell = tuple[int, int, int]


def short_tier(
    network: Network, supply: Supply, role: str, product: int, period: int, shippable: float
) -> Cause:
    data = supply.data
    tier = np.flatnonzero((data.role == role) & (data.capacity[:, product, period] > 0))
    demand = data.firm_demand[:, product, period]
    sentence = (
        f"demand is {amount_text(demand.sum())} but {role}s can ship {amount_text(shippable)}."
    )
    if not tier.size:
        sentence += f" No {role} has a capability for it."
    notes = [_hindrance(network, supply, (partner, product, period)) for partner in tier.tolist()]
    rows = links(network, "demand", "quantity", np.flatnonzero(demand), product, period)
    rows = (*links(network, "capabilities", "capacity", tier, product, period), *rows)
    return _shortfall(network, product, period, sentence, demand.sum() - shippable, notes, rows)


def too_few_sites(
    network: Network, supply: Supply, role: str, demand: np.ndarray
) -> Iterator[Cause]:
    """`demand` must all pass partners of this role, but their site count allows too little."""
    data, (groups, members, _, most) = supply.data, supply.data.site_counts
    tier, wanted = data.role == role, demand.sum(axis=(0, 1))
    for group in np.flatnonzero((members & tier).any(axis=1)):
        for period in np.flatnonzero(np.isfinite(most[group]) & (wanted > 0)):
            products = demand[:, :, period].any(axis=0)
            work, use = supply.work[:, products, period], data.capacity_use[:, products, period]
            least_use = np.where(work > 0, use, np.inf).min(axis=1)
            fits = np.full(len(tier), np.inf)
            np.divide(
                shared_capacity(data), least_use, out=fits, where=work.any(axis=1) & (least_use > 0)
            )
            room, allowed = np.minimum(work.sum(axis=1), fits), int(most[group, period])
            largest = np.sort(room[tier & members[group]])[::-1][:allowed]
            shippable = largest.sum() + room[tier & ~members[group]].sum()
            if exceeds(wanted[period], shippable) and not exceeds(wanted[period], room[tier].sum()):
                message = (
                    f"{network.names('periods')[period]}: demand is {amount_text(wanted[period])}, "
                    f"but with at most {allowed:,} of the group {groups[group]} under contract, "
                    f"{role}s can ship {amount_text(shippable)}."
                )
                rows = links(network, "site_counts", "most", group, period)
                yield Cause("most_sites", message, float(wanted[period] - shippable), rows)


def short_customer(network: Network, supply: Supply, cell: _Cell) -> Cause:
    data, names, (customer, product, period) = supply.data, network.names("facilities"), cell
    lanes = _lanes_into(supply, cell)
    serving = np.unique(data.origin[lanes])
    roles = " and ".join(f"{role}s" for role in dict.fromkeys(data.role[serving]))
    sentence = (
        f"{names[customer]} needs {amount_text(data.demand[cell])} but the {roles} with a "
        f"lane to it ({listed([names[at] for at in serving])}) can ship "
        f"{amount_text(supply.arriving[cell])}."
    )
    notes = _lane_limits(network, supply, lanes) + [
        _hindrance(network, supply, (partner, product, period))
        or _lack_of_supply(network, supply, (partner, product, period))
        for partner in serving
    ]
    rows = links(network, "capabilities", "capacity", serving, product, period)
    rows += links(network, "demand", "quantity", *cell)
    amount = data.demand[cell] - supply.arriving[cell]
    return _shortfall(network, product, period, sentence, amount, notes, rows)


def _lanes_into(supply: Supply, cell: _Cell) -> np.ndarray:
    data, (facility, product, period) = supply.data, cell
    return np.flatnonzero(
        (data.destination == facility) & (data.product == product) & (data.period == period)
    )


def _shortfall(
    network: Network,
    product: int,
    period: int,
    sentence: str,
    amount: float,
    notes: list[Cause | None],
    rows: Links,
) -> Cause:
    told = [note for note in notes if note][:4]
    place = f"{network.names('products')[product]}, {network.names('periods')[period]}"
    message = " ".join([f"{place}: {sentence}", *(note.message for note in told)])
    rows = tuple(dict.fromkeys((*(link for note in told for link in note.rows), *rows)))
    return Cause(told[0].rule if told else "capacity", message, float(amount), rows)


def _hindrance(network: Network, supply: Supply, cell: _Cell) -> Cause | None:
    """What holds a partner below its own capacity for the product."""
    data, (partner, product, period) = supply.data, cell
    name, recipes = network.names("facilities")[partner], data.recipes
    if not data.capacity[cell]:
        rows = links(network, "capabilities", "capacity", *cell)
        return Cause("capacity", f"{name} has no capacity for it.", rows=rows)
    if data.rule[partner, period] == "excluded":
        rows = links(network, "contract_terms", "rule", partner, period)
        return Cause("excluded", f"{name} is excluded.", rows=rows)
    if not supply.has_outlet[cell]:
        return Cause("no_lane", f"{name} has no lane that takes it on.", rows=(RowLink("lanes"),))
    if (
        lacks := supply.lacking & (recipes.facility == partner) & (recipes.product == product)
    ).any():
        materials = listed([network.names("products")[at] for at in recipes.material[lacks]])
        rows = (*entry_links(network, "recipes", "material", lacks), RowLink("lanes"))
        return Cause("recipe", f"{name} needs {materials}, which no lane brings.", rows=rows)
    if np.isfinite(most := supply.below_minimum[partner, period]):
        message = (
            f"{name} cannot be used: its minimum shipment is "
            f"{amount_text(data.min_shipment[partner])} but it could ship "
            f"{amount_text(most)} at most."
        )
        rows = links(network, "facilities", "min_shipment", partner)
        return Cause("min_shipment", message, rows=rows)
    if supply.work[cell] < usable_capacity(data)[cell]:
        return shared_limit(network, supply, partner)
    return None


def shared_limit(network: Network, supply: Supply, partner: int) -> Cause:
    """The capacity that a partner's products share: its own, or its largest size's."""
    data, name = supply.data, network.names("facilities")[partner]
    shared = shared_capacity(data)[partner]
    if shared == data.facility_capacity[partner]:
        rows = links(network, "facilities", "capacity", partner)
        message = f"{name} has a capacity of {amount_text(shared)} in all."
        return Cause("facility_capacity", message, rows=rows)
    largest = (data.sizes.facility == partner) & (data.sizes.capacity == shared)
    message = f"The largest size of {name} has a capacity of {amount_text(shared)}."
    return Cause("size_capacity", message, rows=entry_links(network, "sizes", "capacity", largest))


def _lane_limits(network: Network, supply: Supply, lanes: np.ndarray) -> list[Cause | None]:
    data, names = supply.data, network.names("facilities")
    room = lane_room(data)[lanes]
    binding = room < supply.shippable[data.origin[lanes], data.product[lanes], data.period[lanes]]
    return [
        Cause(
            "lane_limit",
            f"The lane from {names[data.origin[lane]]} to {names[data.destination[lane]]} is "
            f"limited to {amount_text(units)} of it.",
            rows=entry_links(network, "lane_limits", "capacity", data.lane_limit[[lane]]),
        )
        for lane, units in zip(lanes[binding][:4], room[binding], strict=False)
    ]


def _lack_of_supply(network: Network, supply: Supply, cell: _Cell) -> Cause | None:
    data, (distributor, product, period) = supply.data, cell
    if supply.shippable[cell] == supply.capacity[cell]:
        return None
    name = network.names("facilities")[distributor]
    if not supply.has_lane[cell]:
        return Cause("no_lane", f"No lane brings it to {name}.", rows=(RowLink("lanes"),))
    lanes = _lanes_into(supply, cell)
    senders = np.unique(data.origin[lanes])
    hindrances = [_hindrance(network, supply, (at, product, period)) for at in senders]
    notes = [note for note in (*_lane_limits(network, supply, lanes), *hindrances) if note][:2]
    whom = "producers" if data.is_producer[senders].all() else "other partners"
    message = f"{name} can get {amount_text(supply.shippable[cell])} from {whom}."
    rows = links(network, "capabilities", "capacity", senders, product, period)
    return Cause(
        notes[0].rule if notes else "capacity",
        " ".join([message, *(note.message for note in notes)]),
        rows=(*(link for note in notes for link in note.rows), *rows),
    )
