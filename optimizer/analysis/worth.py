"""What one more unit of each capacity is worth to a plan: the work, and its view."""

import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict

from optimizer.analysis.formatting import amount
from optimizer.core.control import Control, Progress
from optimizer.core.errors import InputError
from optimizer.core.results import Plan, Result
from optimizer.modeling.capacities import Worth
from optimizer.modeling.standard_views import selector
from optimizer.modeling.views import Field, Listing
from optimizer.models import get_model
from optimizer.solver import pyomo_core
from optimizer.tables.network import Network

# Splitting units alone can make flows cheaper by a trace, which is not worth a sentence.
_MATERIAL_SHARE = 0.005


def capacity_worth(
    network: Network,
    plan: Plan,
    limits: Mapping[str, float],
    *,
    time_limit: float,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """`limits` are those of the plan's run. The result has no plans, and `worth` in its details."""
    model = get_model(network.model)
    if model.presentation.capacity_worth is None:
        raise InputError(f"The {model.name} model does not price its capacities.")
    pyomo_core()  # Its import would take most of a short time limit.
    control = Control(time_limit, cancel, on_progress)
    control.report("Solving the plan's flows again", 0.0)
    worth = model.presentation.capacity_worth(model.for_run(network, limits), plan, control)
    status, objectives = control.stopped or "complete", model.goals(network).objectives
    details = {"worth": asdict(worth)}
    return Result(model.name, "exact", status, control.elapsed, objectives, [], details=details)


def worth_view(network: Network, plan: Plan, worth: Worth) -> Listing:
    several = len(network.names("periods")) > 1
    columns = [Field("facility", label="Site"), Field("capacity_for"), *[Field("period")] * several]
    columns += [Field("used"), Field("capacity")]
    columns += [Field("saving_no_worse", "money", "Saves")] * bool(worth.kept)
    columns.append(Field("saving", "money", "If only cost counts" if worth.kept else "Saves"))
    return Listing(
        name="capacity-worth",
        title="What one more unit of capacity is worth",
        help=_explained(network, plan, worth),
        section="Capacity",
        rows=worth.rows,
        columns=columns,
        selectors=[selector(network, "period")],
        page_rows=10,
    )


def _explained(network: Network, plan: Plan, worth: Worth) -> str:
    same = ["the same contracts"] * get_model(network.model).presentation.words.lasting
    same += [f"no worse {' or '.join(worth.kept)}"] * bool(worth.kept)
    terms = f", with {' and '.join(same)}" * bool(same)
    sentences = [
        f"Each capacity is raised alone, for one period, and the flows are solved again{terms}."
        if worth.rows or not worth.complete
        else f"No capacity is full, and one more unit of any would save nothing{terms}."
    ]
    cost, currency = plan.objectives["cost"], network.setting("currency") or ""
    if worth.least_cost is not None and cost - worth.least_cost > _MATERIAL_SHARE * cost:
        less = amount(cost - worth.least_cost, currency)
        sentences.append(
            f"If only cost counted, other flows would cost {less} less than this plan's, "
            "and the last column starts from those."
        )
    if not worth.complete:
        sentences.append("The work was cut short, so some figures or rows are missing.")
    return " ".join(sentences)
