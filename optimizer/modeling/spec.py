"""`ModelSpec`: everything that a planning model supplies to the rest of the product."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from optimizer.core.control import Control
from optimizer.core.errors import InputError, Problem
from optimizer.core.parameters import preset_values
from optimizer.core.results import BrokenPlan, Cause, Evaluation, Objective, Plan, Tables
from optimizer.heuristics.decoding import Encoding
from optimizer.modeling.ahp.scoring import Scoring
from optimizer.modeling.holding import Holding
from optimizer.modeling.presentation import Document, Presentation
from optimizer.modeling.study_presets import Studies
from optimizer.solver.formulation import Instance, OracleSource
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network, build_network
from optimizer.tables.schema import Schema, Table


@dataclass(frozen=True)
class Goals:
    """What a run on one network optimises, what else it measures, and the network's own limits."""

    objectives: tuple[Objective, ...]
    # All that a limit may name, the objectives first.
    measures: tuple[Objective, ...]
    limits: Mapping[str, float] = field(default_factory=dict)
    # The names of the measures that plans report only when a run limits them.
    on_request: frozenset[str] = frozenset()
    # Set by `ModelSpec.for_run`. They are no rule of the model, but its decoders must keep them.
    run_limits: Mapping[str, float] = field(default_factory=dict)

    @property
    def all_limits(self) -> Mapping[str, float]:
        return {**self.limits, **self.run_limits}

    @property
    def reported(self) -> tuple[Objective, ...]:
        return tuple(each for each in self.measures if each.name not in self.on_request)


@dataclass(frozen=True)
class Demo:
    """An illustrative network, and what the site loads with it."""

    document: Callable[[], Document]
    todays_plan: Callable[[], Tables] | None = None
    # By name, the changes of each.
    scenarios: Mapping[str, list[Document]] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelSpec:
    schema: Schema
    title: str
    # The planner's question that this model answers, in plain words.
    question: str
    # The objectives of a network that chooses none.
    objectives: tuple[Objective, ...]
    # The tables that define a plan; the evaluation derives any others from them.
    plan_tables: tuple[Table, ...]
    formulate: Callable[[Network, Control], OracleSource]
    # Prices a plan's tables and lists the rules that they break, without the formulation.
    evaluation: Callable[[Network, dict[str, Expanded]], Evaluation]
    # Makes a random network from a size and a seed.
    generator: Callable[[str | None, int], Document]
    # An illustrative network with readable names.
    demo_document: Callable[[], Document]
    # More of them, by the size that `generate` knows them as. They are shown before that one.
    leading_demos: Mapping[str, Demo] = field(default_factory=dict)
    # Where the model stands in lists.
    position: int = 100
    # Certain causes of infeasibility that need no solver.
    precheck: Callable[[Network], list[Cause]] = lambda network: []
    # Why the solver found no plan; empty if there is one.
    diagnose: Callable[[Network, Control], list[Cause]] = lambda network, control: []
    # For a model whose networks choose their objectives: every measure, and a network's choice.
    measures: tuple[Objective, ...] = ()
    choose_goals: Callable[[Network], Goals] | None = None
    # The heuristics' encodings, by preset. Without "default", only the exact methods run.
    encodings: Mapping[str, Encoding] = field(default_factory=dict)
    presentation: Presentation = Presentation()
    studies: Studies = field(default_factory=Studies)
    # For a model whose plans have contracts or sites that can be held while the flows change.
    holding: Holding | None = None
    # For a model in which experts' judgments give scores.
    scoring: Scoring | None = None
    # How many flows a plan may have, where rules make more of them than the tables have rows.
    flows: Callable[[Network], int] = lambda network: 0
    # Facts about the input to record in each result.
    details: Callable[[Network], dict[str, Any]] | None = None
    # Takes back from a result's details what `evaluate` would otherwise have to solve for.
    recall: Callable[[Network, Mapping[str, Any]], None] | None = None

    @property
    def name(self) -> str:
        return self.schema.model

    @property
    def demos(self) -> dict[str, Demo]:
        return {**self.leading_demos, "demo": Demo(self.demo_document)}

    def goals(self, network: Network) -> Goals:
        if self.choose_goals is None:
            return Goals(self.objectives, self.objectives)
        return network.derived(self.choose_goals)

    def for_run(self, network: Network, limits: Mapping[str, float]) -> Network:
        """The network as a run with these limits sees it.

        The run's limit on a measure replaces the network's own, and its plans report that measure.
        """
        if self.choose_goals is None or not limits:
            return network
        goals = self.goals(network)
        kept = {name: value for name, value in goals.limits.items() if name not in limits}
        quiet = goals.on_request - limits.keys()
        changed = replace(goals, limits=kept, on_request=quiet, run_limits=dict(limits))
        return network.assuming(self.choose_goals, changed)

    def encoding(self, preset: str) -> Encoding:
        """A preset's encoding. A model whose paper has no heuristic uses its default one."""
        if "default" not in self.encodings:
            message = f"The {self.name} model has no heuristics. Use the exact method."
            raise InputError([Problem("options", None, "method", message)])
        return self.encodings.get(preset, self.encodings["default"])

    def preset_values(self, method: str, preset: str) -> dict[str, float]:
        own = self.encodings[preset].parameters if preset in self.encodings else {}
        return preset_values(method, preset, own)

    def instance(self, network: Network) -> Instance:
        """The network as the solver and the heuristics see it."""
        goals = self.goals(network)
        formulate, price = partial(self.formulate, network), partial(self.priced_plan, network)
        return Instance(goals.objectives, goals.reported, formulate, price)

    def evaluate(self, network: Network, tables: Mapping[str, Any]) -> Evaluation:
        """Price a plan and list the rules that it breaks. Derived tables are not read."""
        if not any(table.name in tables for table in self.plan_tables):
            names = " and ".join(table.name for table in self.plan_tables)
            raise InputError(f"A plan of the {self.name} model has the tables {names}.")
        given = {table.name: tables.get(table.name) for table in self.plan_tables}
        return self.evaluation(network, network.read_tables(self.plan_tables, given))

    def priced_plan(self, network: Network, tables: Tables, gap: float | None = None) -> Plan:
        """The only way from a method to a result: feasible by `evaluate`, with its figures."""
        evaluation = self.evaluate(network, tables)
        if evaluation.violations:
            raise BrokenPlan(evaluation.violations[0].message)
        return Plan(evaluation.objectives, gap, tables | evaluation.tables, evaluation.summary)

    def generate(self, size: str | None = None, seed: int = 0) -> Network:
        return build_network(self.schema, self.generator(size, seed))

    def demo(self, size: str = "demo") -> Network:
        return build_network(self.schema, self.demos[size].document())
