"""A design and the flows of some scenarios, as a mixed-integer linear programme."""

import threading
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from optimizer.core.control import Control, Stopped
from optimizer.core.results import Infeasible
from optimizer.modeling.blocks.sites import add_sites
from optimizer.modeling.builder import Builder, answered, family_of, solved
from optimizer.models.resilience import rules
from optimizer.models.resilience.data import data_of
from optimizer.models.resilience.schema import OBJECTIVES
from optimizer.solver.matrices import Matrices, Values, compile_model
from optimizer.solver.questions import Question
from optimizer.tables.network import Network

NAMES = [objective.name for objective in OBJECTIVES]
# Pyomo models are built one at a time, whichever thread needs them.
BUILDING = threading.RLock()


class Programme:
    """Its objectives are those of scenario `aim`, with maximised ones negated.

    With `regrets`, the design needs the capacity for every disruption, and the disruptions that
    are its keys have flows too, within those limits.
    """

    def __init__(
        self, network: Network, aim: int, regrets: Mapping[int, np.ndarray] | None = None
    ) -> None:
        self.data, builder = data_of(network), Builder()
        self.sites = add_sites(builder, self.data.sizes)
        self.scenarios = {
            at: rules.add_scenario(builder, network, at, f"_{at}") for at in (aim, *(regrets or ()))
        }
        for scenario in self.scenarios.values():
            rules.add_capacities(builder, self.sites, scenario)
        for at, limits in (regrets or {}).items():
            rules.add_regrets(builder, self.sites, self.scenarios[at], limits)
        covered = [aim] if regrets is None else list(range(len(self.data.scenarios)))
        rules.add_covers(builder, self.data, self.sites, covered)
        for name, parts in zip(NAMES, self.scenarios[aim].objectives(self.sites), strict=True):
            builder.objective(name, parts)
        # Variables know their family only while the model lives.
        self.model, self.matrices = builder.model, compile_model(builder.model, NAMES)

    def flows(self, values: Values, scenario: int) -> np.ndarray:
        """The quantities by lane."""
        quantities, own = np.zeros(len(self.data.lanes)), self.scenarios[scenario]
        quantities[own.lanes] = solved(values, own.flows.variables)
        return quantities

    def relaxed(self, design: np.ndarray | None = None) -> Matrices:
        """The linear programme in which sites may open in part, or open as in `design`."""
        matrices = self.matrices
        lower, upper = matrices.lower.copy(), matrices.upper.copy()
        if design is not None and len(design):
            is_open = self.data.sizes.by_facility(design)
            for variables, values in ((self.sites.opened, design), (self.sites.is_open, is_open)):
                columns = matrices.layout(family_of(variables))[0]
                lower[columns] = upper[columns] = values
        return replace(matrices, lower=lower, upper=upper, integer=np.zeros_like(matrices.integer))


def optimum(matrices: Matrices, objective: int, control: Control) -> tuple[float, Values]:
    """One objective's proven optimum, in its own sense."""
    question = Question.weighted(np.eye(len(NAMES))[objective], np.full(len(NAMES), np.inf))
    if (found := answered(matrices, question, control)) is None:
        raise Infeasible
    if not found.settled:
        raise Stopped
    terms = matrices.objectives[objective] * found.values.solution
    # A best of 0 allows no regret, so rounding noise must not pass for a small best.
    noise = abs(terms.sum()) <= 1e-12 * np.abs(terms).sum() + 1e-9
    return 0.0 if noise else float(rules.SIGNS[objective] * terms.sum()), found.values


def alone(network: Network, scenario: int) -> Programme:
    """The network designed for one scenario alone, built once."""
    with BUILDING:
        built = network.derived(_programmes)
        if scenario not in built:
            built[scenario] = Programme(network, scenario)
        return built[scenario]


def _programmes(network: Network) -> dict[int, Programme]:
    return {}
