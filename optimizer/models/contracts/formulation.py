"""The contracts model as a mixed-integer linear programme."""

from dataclasses import dataclass

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Tables
from optimizer.modeling.arrays import Cells, summed, within
from optimizer.modeling.builder import Builder, Term, each
from optimizer.models.contracts.data import (
    Data,
    data_of,
    plan_tables,
    usable_capacity,
    usable_minimum,
)
from optimizer.solver.formulation import Formulation, total
from optimizer.solver.matrices import Values
from optimizer.solver.pyomo_import import pyomo_core
from optimizer.tables.network import Network


@dataclass(frozen=True)
class _Lanes:
    """The lanes that could carry something, with their ends as (facility, product, period)."""

    used: np.ndarray
    source: Cells
    target: Cells
    most: np.ndarray
    most_shipped: np.ndarray


def formulate(network: Network, control: Control) -> Formulation:
    data, builder = data_of(network), Builder(network.name)
    lanes, model = _usable_lanes(data), builder.model
    flow = builder.variables("flow", lanes.most, whole=data.whole_units)
    on, sign, cancel = _add_contracts(builder, data)
    _add_balances(builder, data, lanes, flow)
    _add_shipping_limits(builder, data, lanes, flow, on)
    costs = [
        (flow, (data.unit_cost + data.delay_cost)[lanes.used]),
        (sign, data.sign_cost[data.partners]),
        (cancel, data.cancel_cost[data.partners]),
    ]
    builder.objective("cost", costs)
    # A Pyomo block already has a method called `values`, so these go in under an index.
    model.objective = pyomo_core().Objective(
        ["agility", "values"],
        rule=lambda _, name: total(flow.tolist(), getattr(data, name)[lanes.source].tolist()),
        sense=pyomo_core().maximize,
    )

    def tables(values: Values) -> Tables:
        contracted = np.zeros(data.rule.shape, dtype=bool)
        contracted[data.partners] = values[model.on].reshape(on.shape) > 0.5
        quantities = values[model.flow]
        carrying = np.flatnonzero(quantities > 1e-9)
        return plan_tables(network, lanes.used[carrying], quantities[carrying], contracted)

    return Formulation(model, tables, usually_whole=[model.flow])


def _usable_lanes(data: Data) -> _Lanes:
    """The paper's big-M becomes the least of capacity and the demand within reach."""
    capacity = np.where((data.rule == "excluded")[:, None, :], 0.0, usable_capacity(data))
    source = (data.origin, data.product, data.period)
    target = (data.destination, data.product, data.period)
    intake = data.demand
    for _ in ("distributors", "producers"):
        reach = summed(capacity.shape, source, intake[target])
        most_shipped = np.minimum(np.minimum(capacity, reach), data.demand.sum(axis=0))
        intake = data.demand + most_shipped
    used = np.flatnonzero((most_shipped[source] > 0) & (intake[target] > 0))
    # The solver can see that a lane is bounded by a customer's demand, but not that it is by
    # what a distributor can pass on. That bound ties the lane closely to its producer's contract.
    narrower = (data.role[data.destination] == "distributor") & (
        intake[target] < most_shipped[source]
    )
    most = np.where(narrower, intake[target], np.inf)[used]
    return _Lanes(used, within(source, used), within(target, used), most, most_shipped)


def _add_contracts(builder: Builder, data: Data) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Who is under contract, signed and cancelled, by partner and period."""
    rule = data.rule[data.partners]
    on = builder.variables("on", rule != "excluded", whole=True)
    for required in on[rule == "required"]:
        required.setlb(1)
    # These need not be binary: they follow from `on`, and doing both at once never pays.
    sign, cancel = (builder.variables(name, np.ones(rule.shape)) for name in ("sign", "cancel"))
    before = Term(tuple(np.indices(on.shape)[:, :, 1:]), on[:, :-1], -1.0)
    in_force = np.zeros(rule.shape)
    in_force[:, 0] = data.under_contract[data.partners]
    builder.rule("change", [each(on), before, each(sign, -1.0), each(cancel)], "==", in_force)
    return on, sign, cancel


def _add_balances(builder: Builder, data: Data, lanes: _Lanes, flow: np.ndarray) -> None:
    """A customer receives its demand, and a distributor ships what it receives."""
    due = np.where((data.role == "producer")[:, None, None], np.inf, data.demand)
    passed_on = np.where(data.role[lanes.source[0]] == "distributor", -1.0, 0.0)
    terms = [Term(lanes.target, flow), Term(lanes.source, flow, passed_on)]
    builder.rule("balance", terms, "==", due)


def _add_shipping_limits(
    builder: Builder, data: Data, lanes: _Lanes, flow: np.ndarray, on: np.ndarray
) -> None:
    """Under contract a partner ships from its minimum to its capacity, and otherwise nothing."""
    origin, product, period = lanes.source
    partner = np.searchsorted(data.partners, origin)
    most = lanes.most_shipped[data.partners]
    allowed = Term(tuple(np.indices(most.shape)), on[:, None, :], -most)
    terms = [Term((partner, product, period), flow), allowed]
    builder.rule("capacity", terms, "<=", np.zeros(most.shape))

    least = usable_minimum(data)[data.partners, None]
    binding = np.where(np.broadcast_to(least, on.shape) > 0, 0.0, -np.inf)
    builder.rule("minimum", [Term((partner, period), flow), each(on, -least)], ">=", binding)
