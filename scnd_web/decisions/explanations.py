"""What there is to say about a front and its plans. Pages and REST both say it from here."""

from dataclasses import dataclass
from typing import Any

from optimizer.analysis import (
    Agreement,
    Change,
    Filters,
    Outline,
    agreement,
    changes_between,
    steps_between,
)
from scnd_web.common.formatting import amount
from scnd_web.decisions import sentences
from scnd_web.decisions.fronts import Entry, Front


@dataclass(frozen=True)
class TradeOff:
    """What one plan gains and gives up against another."""

    against: Entry
    changes: list[Change]
    steps: list[str]
    sentence: str


def trade_off(
    front: Front, entry: Entry, against: Entry, outline: Outline | None = None
) -> TradeOff:
    # The other measures too, or a plan that doubles emissions would seem to give up nothing.
    others = [each for each in front.run.measures if each not in front.objectives]
    changes = changes_between(against.plan, entry.plan, [*front.objectives, *others])
    steps = steps_between(against.plan, entry.plan, outline or front.outline)
    return TradeOff(
        against, changes, steps, sentences.trade_off(changes, steps, front.run.currency)
    )


def trade_offs(front: Front, entry: Entry) -> list[TradeOff]:
    """Against today's plan and each named one."""
    rivals = [*filter(None, [front.today]), *front.named]
    return [trade_off(front, entry, rival) for rival in rivals if rival is not entry]


def main_trade_offs(front: Front, entry: Entry) -> list[TradeOff]:
    """Against today's plan, and against the first named one, which is usually the cheapest."""
    first, *others = front.named
    rival = first if first is not entry else others[-1] if others else None
    return [trade_off(front, entry, each) for each in (front.today, rival) if each]


def _gap_example(front: Front, gap: float | None) -> str:
    first = front.objectives[0]
    values = [entry.plan.objectives[first.name] for entry in front.entries if not entry.added]
    if not gap or max(values) == min(values):
        return ""
    size = amount(gap * (max(values) - min(values)), front.objective_documents[0]["unit"])
    return f" (for {sentences.spoken(first)}, {size})"


def _is_limited(front: Front) -> bool:
    return sentences.is_limited(front.run.options["limits"], front.objectives)


def plan_gap(front: Front, entry: Entry) -> str:
    run, gap = front.run, entry.plan.gap
    return sentences.gap_sentence(
        gap,
        example="" if entry.added else _gap_example(front, gap),
        sole=sentences.sole_objective(front.objectives, front.scored, run.method, run.status),
        limited=entry.added or _is_limited(front),
    )


def front_gap(front: Front) -> str:
    if all(entry.added for entry in front.entries[1:]):
        return plan_gap(front, front.entries[0])
    # An added plan is proven only within its own limits and filters.
    gaps = [entry.plan.gap for entry in front.entries if not entry.added]
    if None in gaps:
        return "These plans are not proven: the search may have missed better ones."
    subject = "any of these" if len(gaps) == len(front.entries) else "any of the run's own"
    worst = max(gap or 0.0 for gap in gaps)
    return sentences.gap_sentence(
        worst, subject, example=_gap_example(front, worst), limited=_is_limited(front)
    )


def saving_over_today(front: Front, entry: Entry) -> Change:
    assert front.today
    return changes_between(front.today.plan, entry.plan, front.objectives)[0]


def today_sentence(front: Front) -> str:
    count = len(front.beating_today)
    everywhere = " on every objective" if len(front.scored) > 1 else ""
    if not count:
        return f"No plan here beats today's{everywhere}."
    first = front.objectives[0]
    best = min(front.beating_today, key=lambda each: first.sign * each.plan.objectives[first.name])
    saving = sentences.saving(saving_over_today(front, best), front.run.currency)
    plans = "1 plan beats" if count == 1 else f"{count:,} plans beat"
    return f"{plans} today's{everywhere}. {best.label} {saving}."


@dataclass(frozen=True)
class Filtered:
    matching: list[Entry]
    recommended: Entry | None
    trade_offs: list[TradeOff]
    agreement: list[Agreement]


def filtered_front(front: Front, filters: Filters) -> Filtered:
    positions = front.choice.matching(filters)
    best = front.choice.recommended(filters, positions)
    matching = [front.entries[position] for position in positions]
    recommended = None if best is None else front.entries[best]
    return Filtered(
        matching,
        recommended,
        main_trade_offs(front, recommended) if recommended else [],
        agreement([entry.plan for entry in matching], front.outline, front.choice.plans),
    )


def plan_document(front: Front, entry: Entry) -> dict[str, Any]:
    return {
        "id": entry.stored and entry.stored.pk,
        "label": entry.label,
        "names": entry.names,
        "objectives": entry.plan.objectives,
        "measures": front.measures_of(entry),
        "gap": entry.plan.gap,
    }


def plan_documents(front: Front, filtered: Filtered) -> list[dict[str, Any]]:
    matching = {entry.id for entry in filtered.matching}
    savings = {each.id: abs(saving_over_today(front, each).amount) for each in front.beating_today}
    return [
        plan_document(front, entry)
        | {
            "number": entry.number,
            "added": entry.added,
            "matches": entry.id in matching,
            "recommended": entry is filtered.recommended,
            "beats_current": entry.id in savings,
            "saving": savings.get(entry.id),
            "shortlisted": entry.id in front.shortlisted,
            "chosen": bool(front.decision and front.decision.plan_id == entry.id),
        }
        for entry in front.entries
    ]


def figures(front: Front, entry: Entry, against: Entry | None = None) -> list[dict[str, Any]]:
    """Each objective with its value and, if there is a rival, the change from it."""
    changes = changes_between((against or entry).plan, entry.plan, front.scored)
    by_name = {change.objective.name: change for change in changes if against}
    return [
        objective
        | {"value": entry.plan.objectives.get(objective["name"])}
        | _moved(by_name.get(objective["name"]), front.run.currency)
        for objective in front.scored_documents
    ]


def _moved(change: Change | None, currency: str) -> dict[str, Any]:
    # A change from 0 would only repeat the value.
    if change is None or not change.before:
        return {}
    text = sentences.signed_text(change, currency)
    return {"change": text, "gain": change.gain, "same": not change.amount}
