"""Why a resilience network has no plan: the certain causes that sums alone can show."""

from collections.abc import Iterator

import numpy as np

from optimizer.core.errors import amount_text
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.arrays import summed
from optimizer.modeling.blocks.sites import sizeless
from optimizer.modeling.causes import Links, entry_links, gathered, links, names_of, stranded
from optimizer.modeling.common import exceeds
from optimizer.models.resilience.data import Data, data_of
from optimizer.models.resilience.schema import TIERS
from optimizer.tables.network import Network


def precheck(network: Network) -> list[Cause]:
    # Whatever fails in the normal scenario fails in every other too.
    disruptions = range(1, len(data_of(network).scenarios))
    required = sizeless(network, "is required but has no size to open in.")
    return gathered((*required, *_causes(network, 0))) or gathered(
        cause for scenario in disruptions for cause in _causes(network, scenario)
    )


def scenario_rows(network: Network, scenario: int) -> Links:
    chosen = network.expanded("disruptions")["scenario"] == scenario - 1
    return entry_links(network, "disruptions", None, chosen) if scenario else ()


def _causes(network: Network, scenario: int) -> Iterator[Cause]:
    data = data_of(network)
    causes = [*_short_materials(network, scenario), *_short_tiers(network, scenario)]
    causes = causes or [*_cut_off(network, scenario)]
    out = names_of(network, "facilities", data.out[scenario])
    note = f' This is in the scenario "{data.scenarios[scenario]}", with {out} out.'
    for cause in causes:
        rows = scenario_rows(network, scenario) + cause.rows
        yield Cause(cause.rule, cause.message + note * bool(scenario), cause.amount, rows)


def _short_materials(network: Network, scenario: int) -> Iterator[Cause]:
    data, periods = data_of(network), network.names("periods")
    linked = summed(data.offered.shape, data.lanes.source, 1) > 0
    offered = np.where(linked, data.offered, 0.0)[~data.out[scenario]].sum(axis=0)
    short = exceeds(data.need, offered)
    for material in np.flatnonzero(short[: data.materials].any(axis=1)):
        cell = material, int(np.argmax(data.need[material] - offered[material]))
        message = (
            f"{data.items[material]}, {periods[cell[1]]}: plants need "
            f"{amount_text(data.need[cell])} but suppliers with a lane can ship "
            f"{amount_text(offered[cell])}."
        )
        rows = links(network, "offers", "capacity", np.arange(len(data.role)), *cell)
        rows += (RowLink("supply_lanes"),) * (not linked[:, material, cell[1]].any())
        message += _other_periods(network, short[material], cell[1])
        yield Cause("offer", message, float(data.need[cell] - offered[cell]), rows)


def _short_tiers(network: Network, scenario: int) -> Iterator[Cause]:
    data, sizes = data_of(network), data_of(network).sizes
    for role, tier in TIERS.items():
        if not (data.role == role).any():
            if data.demand.any():
                message = f"The network has no {tier}, and every product must pass through one."
                yield Cause("capacity", message, None, (RowLink("facilities"),))
            continue
        load = data.use[np.argmax(data.role == role)] @ data.need
        standing = sizes.largest & ((data.role == role) & ~data.out[scenario])[sizes.facility]
        capacity, period = sizes.capacity[standing].sum(), int(np.argmax(load))
        if exceeds(load[period], capacity):
            message = (
                f"{network.names('periods')[period]}: demand takes a capacity of "
                f"{amount_text(load[period])} but the {tier} have {amount_text(capacity)} "
                f"at their largest sizes.{_other_periods(network, exceeds(load, capacity), period)}"
            )
            rows = entry_links(network, "sizes", "capacity", standing)
            yield Cause("capacity", message, float(load[period] - capacity), rows)


def _other_periods(network: Network, short: np.ndarray, worst: int) -> str:
    others = short & (np.arange(len(short)) != worst)
    return f" They also fall short in {names_of(network, 'periods', others)}." * bool(others.any())


def _cut_off(network: Network, scenario: int) -> Iterator[Cause]:
    data = data_of(network)
    demand = data.demand[:, data.materials :]
    laneless = summed(data.demand.shape, data.lanes.target, 1)[:, data.materials :] == 0
    yield from stranded(network, demand * laneless, "no lane brings it there")
    routed, supplied = (
        _reached(data, scenario, with_materials)[:, data.materials :]
        for with_materials in (False, True)
    )
    why = "no route runs there from a plant, through sites that can open"
    yield from stranded(network, demand * (~laneless & ~routed), why)
    why = "no plant with a route there can get all the materials"
    yield from stranded(network, demand * (routed & ~supplied), why, "supply_lanes")


def _reached(data: Data, scenario: int, with_materials: bool) -> np.ndarray:
    """Which items can get to which facility in each period, were capacities unlimited."""
    lanes, shape = data.lanes, data.demand.shape
    standing = ((~data.sites | data.sizes.can_open) & ~data.out[scenario])[:, None, None]

    def passed_on(held: np.ndarray) -> np.ndarray:
        return (summed(shape, lanes.target, (held & standing)[lanes.source]) > 0) & standing

    lacking = np.einsum("im,fmt->fit", data.recipe > 0, ~passed_on(data.offered > 0))
    held = (data.role == "plant")[:, None, None] & ~(lacking & with_materials)
    for _ in TIERS:
        held = passed_on(held)
    return held
