"""Which plan holds up: plans' contracts held fixed on a changed network, against its own best."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from optimizer.analysis.what_ifs import WhatIf, varied
from optimizer.core.control import Control, Progress, Stopped
from optimizer.core.errors import InputError
from optimizer.core.options import Options
from optimizer.core.outcome import finished
from optimizer.core.results import Cause, Infeasible, Plan, Result
from optimizer.modeling.holding import Flowed, Holding
from optimizer.models import get_model
from optimizer.solving import check, parse, solve
from optimizer.tables.network import Network

# Flows alone are quick to prove, and their error would count as regret.
_FLOWS_GAP = 1e-6
_RULES_KEPT = 5
_NO_FLOWS = "No flows are possible, even if demand goes unmet."
_NO_PLAN = Cause("together", "No plan meets every rule at once.")
_WHY_NOT = {
    "closed_loop": "shortage has no price, so its cheapest plan ships nothing and is no yardstick",
    "sourcing": "a plan is only its orders, so there is nothing to hold fixed",
    "distribution": "a plan is only its flows, so there is nothing to hold fixed",
}


@dataclass(frozen=True)
class Outcome:
    """How one plan fares on one network. With a `problem`, it has no figures."""

    # In the model's aim, such as cost.
    value: float | None = None
    objectives: dict[str, float] = field(default_factory=dict)
    # The units not delivered; those of them that had to be; and those that the best would deliver.
    shortage: float | None = None
    unmet: float | None = None
    avoidable: float | None = None
    # Against the best found, and against the best that is not ruled out. A plan that leaves more
    # demand unmet than the best has neither.
    regret: float | None = None
    regret_at_most: float | None = None
    # The first few rules that it breaks, and whether the best keeps any of them.
    broken: list[str] = field(default_factory=list)
    breaks_more: bool = False
    overruled: list[str] = field(default_factory=list)
    settled: bool = True
    problem: str = ""


@dataclass(frozen=True)
class Standing:
    """A plan's worst, over several networks. Each `_in` is the position of that network."""

    regret: float | None
    regret_at_most: float | None
    regret_in: int | None
    avoidable: float
    avoidable_in: int | None
    # On how many it falls short of the best, breaks a rule that the best keeps, or has no answer.
    short: int
    breaking: int
    unanswered: int

    @property
    def order(self) -> tuple[float, ...]:
        """Least is best. Delivering comes first, so that no plan gains by delivering less."""
        # Rounding makes ties of figures that differ only by the solver's noise.
        avoidable, regret = (float(f"{each or 0:.6g}") for each in (self.avoidable, self.regret))
        return self.unanswered, avoidable, self.breaking, regret


def standing(outcomes: Sequence[Outcome]) -> Standing:
    regrets = {at: each.regret for at, each in enumerate(outcomes) if each.regret is not None}
    short = {at: each.avoidable for at, each in enumerate(outcomes) if each.avoidable}
    bounds = [bound for at in regrets if (bound := outcomes[at].regret_at_most) is not None]
    return Standing(
        regret=max(regrets.values(), default=None),
        regret_at_most=max(bounds, default=None) if len(bounds) == len(regrets) else None,
        regret_in=max(regrets, key=regrets.__getitem__, default=None),
        avoidable=max(short.values(), default=0.0),
        avoidable_in=max(short, key=short.__getitem__, default=None),
        short=len(short),
        breaking=sum(each.breaks_more for each in outcomes),
        unanswered=sum(bool(each.problem) for each in outcomes),
    )


def why_nothing_is_held(model: str) -> str:
    """Empty for a model whose plans can be held."""
    if get_model(model).holding:
        return ""
    reason = _WHY_NOT.get(model, "a plan has no contracts or sites to hold")
    return f"A stress test has no meaning in the {model} model: {reason}."


def _holding(network: Network) -> Holding:
    if (holding := get_model(network.model).holding) is None:
        raise InputError(why_nothing_is_held(network.model))
    return holding


def for_holding(network: Network, lost: str | None = None) -> Network:
    """The network as `hold_plans` takes it, and without a partner if one is `lost`."""
    holding = _holding(network)
    if lost is not None:
        network = varied(network, WhatIf(exclude=(lost,)))
    document = network.to_document()
    tables = dict(document["tables"])
    if lost is not None:
        holding.lose(document, lost)
    document["tables"] |= {name: [] for name in holding.left_out if tables.get(name)}
    return network if document["tables"] == tables else parse(document)


def hold_plans(
    network: Network,
    summaries: Sequence[Mapping[str, Any]],
    *,
    gap: float = Options.gap,
    time_limit: float = Options.time_limit,
    threads: int = Options.threads,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> Result:
    """Solve the flows of plans, given by their summaries, again. Then find the network's own best.

    The result's one plan is that best. Its details have `held`, an `Outcome` for each plan as a
    document, and `best`. Where no plan keeps every rule, `best` is the one that comes nearest.
    """
    holding, control = _holding(network), Control(time_limit, cancel, on_progress)
    network, count = for_holding(network), len(summaries)
    causes = check(network)
    held: list[Flowed | str] = []
    for at, summary in enumerate(summaries):
        control.report(f"Solving the flows of plan {at + 1} of {count}", at / count / 2)
        held.append(_held(network, summary, control, time_limit / count / 8))
    control.report("Finding the best plan", 0.5)
    found = [each for each in held if isinstance(each, Flowed)]
    best, bound, causes = _best(network, found, causes, control, gap, threads)
    control.details["held"] = [asdict(_outcome(holding, each, best, bound)) for each in held]
    control.details["best"] = best and {
        "value": best.plan.objectives[holding.aim.name],
        "bound": bound,
        "shortage": best.shortage,
        "unmet": best.unmet,
        "keeps_rules": _keeps_rules(best),
    }
    plans = [best.plan] if best and not causes and _keeps_rules(best) else []
    objectives = get_model(network.model).goals(network).objectives
    return finished(network.model, objectives, Options("weighted"), control, plans, causes)


def _held(
    network: Network, summary: Mapping[str, Any], control: Control, seconds: float
) -> Flowed | str:
    try:
        control.check()
        return _holding(network).flows(network, summary, control, _FLOWS_GAP, seconds)
    except InputError as error:
        return error.problems[0].message
    except Infeasible:
        return _NO_FLOWS
    except Stopped:
        return "Cancelled." if control.stopped == "cancelled" else "Time ran out."


def _keeps_rules(flowed: Flowed) -> bool:
    return not flowed.unmet and not flowed.broken


def _best(
    network: Network,
    held: Sequence[Flowed],
    causes: list[Cause],
    control: Control,
    gap: float,
    threads: int,
) -> tuple[Flowed | None, float | None, list[Cause]]:
    """The best plan, the value that no plan is proven to beat, and why no plan exists."""
    holding, model = _holding(network), get_model(network.model)
    aim, best, proven = holding.aim, None, None
    sound = [each for each in held if _keeps_rules(each)]
    if model.choose_goals and not causes and not control.should_stop():
        best, causes = _solved(network, [each.plan for each in sound], control, gap, threads)
        proven = best.plan.gap if best else None
    if causes or not model.choose_goals:
        try:
            control.check()
            best = holding.flows(network, None, control, gap, control.remaining / 4)
            proven = gap if best.settled else None
        except Infeasible:
            causes = causes or [_NO_PLAN]
        except Stopped:
            pass
    bound = None
    if best and proven is not None:
        value = best.plan.objectives[aim.name]
        bound = value - aim.sign * proven * abs(value)
        causes = causes if causes or _keeps_rules(best) else [_NO_PLAN]
    # Where none was found in time, or none exists, the plans are judged against each other.
    best = best or min(held, key=lambda each: (each.unmet, bool(each.broken)), default=None)
    if best is None:
        return None, None, causes
    # A best that is proven only within a gap may be beaten by a held plan.
    rivals = [each for each in held if _rules(each) <= _rules(best) and not _excess(each, best)]
    best = min([best, *rivals], key=lambda each: aim.sign * each.plan.objectives[aim.name])
    return replace(best, plan=replace(best.plan, gap=proven)), bound, causes


def _rules(flowed: Flowed) -> set[str]:
    return {cause.rule for cause in flowed.broken}


def _solved(
    network: Network, start: Sequence[Plan], control: Control, gap: float, threads: int
) -> tuple[Flowed | None, list[Cause]]:
    """The best in the aim alone, by the ordinary solver and so by any fast path."""
    model, aim = get_model(network.model), _holding(network).aim
    assert model.choose_goals
    goals = model.goals(network)
    measures = sorted(goals.measures, key=lambda each: each.name != aim.name)
    alone = replace(goals, objectives=(measures[0],), measures=tuple(measures))
    result = solve(
        network.assuming(model.choose_goals, alone),
        on_progress=lambda now: control.report("Finding the best plan", (1 + now.fraction) / 2),
        cancel=control.cancel,
        start=start,
        gap=gap,
        threads=threads,
        time_limit=max(control.remaining, 1e-3),
    )
    if result.status in ("cancelled", "time_limit"):
        control.stopped = result.status
    if not result.plans:
        return None, result.diagnosis
    plan = model.priced_plan(network, result.plans[0].tables, result.plans[0].gap)
    return Flowed(plan, plan.summary.get("short", 0.0), 0.0, [], True), []


def _excess(flowed: Flowed, best: Flowed) -> float:
    excess = flowed.unmet - best.unmet
    return excess if excess > 1e-6 * max(best.unmet, 1.0) else 0.0


def _outcome(
    holding: Holding, flowed: Flowed | str, best: Flowed | None, bound: float | None
) -> Outcome:
    if isinstance(flowed, str):
        return Outcome(problem=flowed)
    assert best
    aim = holding.aim
    value = flowed.plan.objectives[aim.name]

    def behind(other: float) -> float:
        # Only a plan that breaks a rule can be ahead, and that earns it nothing.
        lag = aim.sign * (value - other)
        return lag if lag > 1e-9 * abs(other) else 0.0

    outcome = Outcome(
        value,
        flowed.plan.objectives,
        flowed.shortage,
        flowed.unmet,
        broken=[cause.message for cause in flowed.broken[:_RULES_KEPT]],
        overruled=flowed.overruled,
        settled=flowed.settled,
    )
    more = _rules(flowed) - _rules(best)
    outcome = replace(outcome, avoidable=_excess(flowed, best), breaks_more=bool(more))
    if outcome.avoidable:
        return outcome
    regret = behind(best.plan.objectives[aim.name])
    at_most = None if bound is None else max(behind(bound), regret)
    return replace(outcome, regret=regret, regret_at_most=at_most)
