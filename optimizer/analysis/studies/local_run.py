"""A study solved in this process, one step after another."""

import threading
from collections.abc import Callable

from optimizer.analysis.schedules import outline_of
from optimizer.analysis.studies.definition import Study, steps_of
from optimizer.analysis.studies.report import Outcome, Report
from optimizer.core.control import Progress
from optimizer.core.results import Cause, SolverError
from optimizer.models import get_model
from optimizer.solving import solve
from optimizer.tables.network import Network


def run_study(
    network: Network,
    study: Study,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Report:
    """A step without a plan keeps its cause, and the study goes on."""
    steps, outcomes = steps_of(network, study), list[Outcome]()
    for done, step in enumerate(steps):
        if cancel is not None and cancel.is_set():
            outcomes.append(Outcome(step.value, "cancelled"))
            continue
        if on_progress is not None:
            plans = [outcome.plan for outcome in outcomes if outcome.plan]
            on_progress(Progress(f"Step {done + 1} of {len(steps)}", done / len(steps), plans))
        try:
            result = solve(step.network, cancel=cancel, **step.options)
        except SolverError as error:
            outcomes.append(Outcome(step.value, "failed", None, [Cause("solver", str(error))]))
            continue
        plan, notice = next(iter(result.plans), None), result.details.get("notice", "")
        outcomes.append(Outcome(step.value, result.status, plan, result.diagnosis, notice))
    goals = get_model(network.model).goals(network)
    return Report(
        network.model, study, outline_of(network), outcomes, goals.objectives, goals.measures
    )
