"""Causes of infeasibility that arise only together, found by letting the rules give way."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optimizer.core.control import Control
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.causes import gathered, listed
from optimizer.modeling.elastic import Elastic
from optimizer.models.contracts.data import Data, data_of
from optimizer.models.contracts.formulation import add_limits, add_model
from optimizer.models.contracts.goals import goals_of
from optimizer.models.contracts.remedies import limit_remedies, remedies_of
from optimizer.tables.network import Network

# Later periods without a plan are only named.
_PERIODS_EXPLAINED = 3


def diagnose(network: Network, control: Control) -> list[Cause]:
    return gathered(_conflicts(network, control))


def _conflicts(network: Network, control: Control) -> Iterator[Cause]:
    """The limits are blamed only if there would be a plan without them."""
    data, found = data_of(network), False
    # Contracts can always change, so only stock and service tie the periods together.
    if data.stock.held.any() or len(data.service_share):
        causes = _elastic(network, data, 0).explain(control)
    else:
        causes = _by_period(network, control)
    for cause in causes:
        found = True
        yield cause
    if found:
        yield from _whole_units(network, control)
    elif limits := goals_of(network).limits:
        elastic = Elastic()
        variables = add_model(elastic, network, data, {})
        add_limits(elastic, network, variables, limits, limit_remedies(network))
        yield from elastic.explain(control)


def _elastic(network: Network, data: Data, first_period: int) -> Elastic:
    elastic = Elastic()
    add_model(elastic, network, data, remedies_of(network, data, first_period))
    return elastic


def _by_period(network: Network, control: Control) -> Iterator[Cause]:
    failing: list[str] = []
    for period, name in enumerate(network.names("periods")):
        control.check()
        elastic = _elastic(network, data_of(network).in_period(period), period)
        if len(failing) < _PERIODS_EXPLAINED:
            causes = list(elastic.explain(control, name))
            yield from causes
            failing += [name] * bool(causes)
        elif not elastic.feasible(control):
            failing.append(name)
    if later := failing[_PERIODS_EXPLAINED:]:
        yield Cause("more", f"There is no plan for {listed(later, 12)} either.")


def _whole_units(network: Network, control: Control) -> Iterator[Cause]:
    """Whole shipments may be unable to match a recipe or a stock that has fractions."""
    data = data_of(network)
    amounts = (data.recipes.quantity, data.stock.opening, data.stock.closing)
    if data.whole_units and any((each != np.round(each)).any() for each in amounts):
        elastic = Elastic()
        add_model(elastic, network, replace(data, whole_units=False), {})
        if elastic.feasible(control):
            message = (
                "Another way out is to turn whole_units off, since the recipes or the stock "
                "call for fractions of a unit."
            )
            yield Cause("whole_units", message, rows=(RowLink("settings", None, "whole_units"),))
