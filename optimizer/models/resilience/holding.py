"""A plan's sites and sizes held fixed, with the flows of the normal scenario solved again."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from optimizer.core.control import Control
from optimizer.core.errors import InputError, quoted
from optimizer.modeling.blocks.sites import Sites, add_sites
from optimizer.modeling.builder import solved
from optimizer.modeling.holding import Flowed, Holding, Yielding, flowed
from optimizer.models.resilience import rules
from optimizer.models.resilience.data import data_of, plan_tables
from optimizer.models.resilience.evaluation import evaluate
from optimizer.models.resilience.schema import OBJECTIVES, PLAN_TABLES
from optimizer.tables.network import Network


def flows(
    network: Network,
    summary: Mapping[str, Any] | None,
    control: Control,
    gap: float,
    seconds: float,
) -> Flowed:
    data, builder = data_of(network), Yielding({})
    sites = add_sites(builder, data.sizes)
    overruled = [] if summary is None else _hold(network, sites, summary["sites"])
    scenario = rules.add_scenario(builder, network, 0)
    rules.add_capacities(builder, sites, scenario)
    found = builder.best(scenario.objectives(sites)[0], control, gap, seconds)
    quantities = np.zeros((1, len(data.lanes)))
    quantities[0, scenario.lanes] = solved(found.values, scenario.flows.variables)
    tables = plan_tables(network, solved(found.values, sites.opened) > 0.5, quantities)
    evaluation = evaluate(network, network.read_tables(PLAN_TABLES, tables))
    return flowed(tables, evaluation, float(data.demand.sum()), found, overruled)


def _hold(network: Network, sites: Sites, planned: Mapping[str, str]) -> list[str]:
    """Fix the sites, and say where the network overrules the plan."""
    sizes, names, overruled = sites.sizes, network.names("facilities"), []
    if unknown := [name for name in planned if name not in names]:
        raise InputError(f"The plan opens {quoted(unknown[0])}, which is not in the network.")
    size_names = np.array(network.expanded("sizes").labels["size"], dtype=object)[sizes.size]
    for at, name in enumerate(names):
        if name in planned and not sizes.can_open[at]:
            overruled.append(f"without {name}")
        elif name in planned:
            chosen = sites.opened[(sizes.facility == at) & (size_names == planned[name])]
            if not len(chosen):
                raise InputError(f"{quoted(name)} no longer has the size {quoted(planned[name])}.")
            chosen[0].setlb(1)
        elif sizes.required[at]:
            overruled.append(f"with {name}")
        else:
            sites.is_open[at].setub(0)
    return overruled


HOLDING = Holding(OBJECTIVES[0], flows, left_out=("disruptions",))
