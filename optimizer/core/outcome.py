"""From the plans or causes that a method found to a result."""

from collections.abc import Mapping, Sequence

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


def unexplained(
    measures: Sequence[Objective], options: Options, best: Mapping[str, float] | None = None
) -> Cause:
    """The cause when no rule of the model is to blame.

    `best` holds the best value found for each limited measure when there are no limits.
    """
    limited = [each for each in measures if each.name in options.limits]
    if not limited:
        return Cause("unknown", "No plan meets every rule at once.")
    best, limits = best or {}, options.limits
    missed = [
        each
        for each in limited
        if each.name in best and each.sign * (best[each.name] - limits[each.name]) > 0
    ]
    asked = " and ".join(
        f"{each.name} {'at most' if each.sense == 'min' else 'at least'} "
        f"{amount_text(limits[each.name])}"
        for each in limited
    )
    facts = "".join(
        f" The {'least' if each.sense == 'min' else 'most'} {each.name} found without limits is "
        f"{amount_text(best[each.name])}."
        for each in missed
    )
    if not missed and len(best) == len(limited) > 1:
        facts = " Each limit can be kept alone, but not all at once."
    amount = abs(best[missed[0].name] - limits[missed[0].name]) if missed else None
    return Cause("limits", f"No plan has {asked}.{facts} Loosen a limit.", amount)
