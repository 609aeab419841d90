"""From the plans or causes that a method found to a result."""

from collections.abc import Sequence

from optimizer.core.control import Control
from optimizer.core.dominance import non_dominated
from optimizer.core.errors import amount_text
from optimizer.core.options import Options
from optimizer.core.results import Cause, Objective, Plan, Result, Status


def finished(
    model: str,
    objectives: tuple[Objective, ...],
    options: Options,
    control: Control,
    plans: list[Plan],
    causes: list[Cause],
) -> Result:
    status: Status = "infeasible" if causes else control.stopped or "complete"
    front = non_dominated(plans, objectives)
    seconds = round(control.elapsed, 3)
    return Result(
        model, options.method, status, seconds, objectives, front, causes, control.details
    )


def unexplained(objectives: Sequence[Objective], options: Options) -> Cause:
    """The cause when no rule of the model is to blame."""
    if not options.limits:
        return Cause("unknown", "No plan meets every rule at once.")
    wishes = " and ".join(
        f"{each.name} {'at most' if each.sense == 'min' else 'at least'} "
        f"{amount_text(options.limits[each.name])}"
        for each in objectives
        if each.name in options.limits
    )
    return Cause("limits", f"No plan has {wishes}. Loosen a limit.")
