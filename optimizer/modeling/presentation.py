"""What a model tells the pages about its plans. Every part has a default."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from optimizer.core.control import Control
from optimizer.core.results import Evaluation, Objective, Plan, Tables
from optimizer.modeling.capacities import Worth
from optimizer.modeling.views import View
from optimizer.tables.network import Network
from optimizer.tables.schema import Table

Document = dict[str, Any]


@dataclass(frozen=True)
class Words:
    """How a plan's decisions are spoken of. Each verb is followed by a facility's name."""

    noun: str = "partner"
    # What the decisions are called together, as a heading.
    heading: str = "Partners used"
    # The state of a facility that is in use, and of one that is not.
    on: str = "used"
    off: str = "not used"
    start: str = "use"
    keep: str = "keep using"
    stop: str = "stop using"
    skip: str = "do without"
    # Whether a start holds until a stop, as a contract does. If not, each period stands alone,
    # and only `start` and `skip` are said.
    lasting: bool = False


SITE_WORDS = Words("site", "Sites", "open", "closed", "open", "keep", "close", "do not open")


@dataclass(frozen=True)
class Measure:
    """A further figure of each plan on a front, from its objectives and summary alone.

    One whose unit is "share" is shown, and limited, in percent.
    """

    name: str
    label: str
    value: Callable[[Plan], float | None]
    unit: str = ""
    # Whether the front page offers a slider that limits it.
    limit: bool = False
    sense: Literal["min", "max"] = "min"

    @classmethod
    def of(cls, reported: Objective) -> "Measure":
        """A measure that plans report beside their objectives."""

        def value(plan: Plan) -> float | None:
            return plan.objectives.get(reported.name)

        return cls(reported.name, reported.label, value, reported.unit, True, reported.sense)

    @property
    def sign(self) -> float:
        return 1.0 if self.sense == "min" else -1.0

    def as_shown(self) -> "Measure":
        def percent(plan: Plan) -> float | None:
            share = self.value(plan)
            return None if share is None else 100 * share

        return replace(self, value=percent, unit="%") if self.unit == "share" else self


@dataclass(frozen=True)
class Presentation:
    """How a model's plans are shown, and how what-ifs change its networks.

    A plan's decisions are read from its summary, which holds `schedule` (each facility that is
    decided on, with "0" or "1" for each period) or `sites` (each open facility, with its size).
    """

    # What a plan shows. The plan has its derived tables, and may be one that breaks rules.
    # By default: a flow diagram, and a listing of each table.
    views: Callable[[Network, Plan], Sequence[View]] | None = None
    # What more of each capacity would save. It solves, so it is asked for apart from the views.
    capacity_worth: Callable[[Network, Plan, Control], Worth] | None = None
    # The number of flows that a plan may have, by which that work grows.
    flow_count: Callable[[Network], int] = lambda network: 0
    words: Words = Words()
    measures: tuple[Measure, ...] = ()
    # The facilities in use before the first period, read from `facilities` alone.
    in_force: Callable[[Network], set[str]] | None = None
    # The (table, column) pairs that grow with demand.
    demand: tuple[tuple[str, str], ...] = (("demand", "quantity"),)
    # The roles that a what-if may require or exclude.
    partner_roles: tuple[str, ...] = ()
    # Each edits a copy of the network's document. Without `exclude`, the partner's rows are dropped
    # from `exclude_from`. Without `require`, that question is not offered.
    require: Callable[[Document, str], None] | None = None
    exclude: Callable[[Document, str], None] | None = None
    exclude_from: tuple[str, ...] = ()
    # For a model that decides period by period, in place of `require`: binds a partner without
    # lifting any of the network's rules, in the given periods or else wherever the rules allow.
    # It returns the periods bound.
    require_during: Callable[[Network, Document, str, Sequence[str]], list[str]] | None = None
    # The facilities that the network's own rules require, if not those flagged `required`.
    required: Callable[[Network], set[str]] | None = None
    # Edits a copy of the document so that it starts where the plan ends, and says so in a sentence.
    carry_over: Callable[[Document, Plan], str] | None = None
    # Rows of `period`, `action`, `facility` and any more, in time order. A column whose name ends
    # in "cost" is money. By default, a row for each use of a facility.
    actions: Callable[[Network, Plan], list[dict[str, Any]]] | None = None
    # Adds the plan tables that a person left out and that follow from the others.
    complete: Callable[[Network, Mapping[str, Any]], dict[str, Any]] | None = None
    # What the entry form says of that, by table.
    completion: Mapping[str, str] = field(default_factory=dict)
    # The plan tables that the entry form and template offer, if not all of them.
    entry_tables: Callable[[Network], tuple[Table, ...]] | None = None
    # Prices a person's plan without a solver, for a model whose evaluation may need one. It is
    # given the details of a run on the same input, which are empty where there is none.
    evaluate: Callable[[Network, Tables, Mapping[str, Any]], Evaluation] | None = None
