"""Figures as sentences for someone with no training in optimisation."""

from collections.abc import Collection, Sequence

from optimizer.analysis import Change
from optimizer.core import Objective
from optimizer.modeling import listed
from scnd_web.common.formatting import amount, percent, unit_text

_STEPS_SAID = 3
# Past this, a rise is easier to grasp as an amount than as a percentage.
_MOST_SHARE = 3
# A smaller gap is the solver's rounding.
_NO_GAP = 1e-9


def spoken(objective: Objective) -> str:
    return objective.label if objective.label.isupper() else objective.label.lower()


def size_of(change: Change, currency: str) -> str:
    return amount(abs(change.amount), unit_text(change.objective.unit, currency))


def _share_or_size(change: Change, currency: str) -> str:
    share = change.share
    return (
        size_of(change, currency) if share is None or share > _MOST_SHARE else percent(abs(share))
    )


def change_text(change: Change, currency: str) -> str:
    """Such as "3.1% more cost"."""
    name = spoken(change.objective)
    size = _share_or_size(change, currency)
    plural = name.endswith("s") and not name.endswith("ss")
    more, less = ("higher", "lower") if plural or name.isupper() else ("more", "less")
    return f"{size} {more if change.amount > 0 else less} {name}"


def signed_text(change: Change, currency: str) -> str:
    """Such as "+3.1%", for a table."""
    if not change.amount:
        return "same"
    size = _share_or_size(change, currency)
    return f"{'+' if change.amount > 0 else '−'}{size}"


def trade_off(changes: Sequence[Change], steps: Sequence[str], currency: str) -> str:
    gains = [change_text(each, currency) for each in changes if each.gain]
    losses = [change_text(each, currency) for each in changes if each.amount and not each.gain]
    if gains and losses:
        figures = f"{listed(losses)} {'buys' if len(losses) == 1 else 'buy'} {listed(gains)}"
    elif gains or losses:
        figures = f"{listed(gains or losses)}, with nothing {'given up' if gains else 'gained'}"
    else:
        figures = "The figures are the same"
    if not steps:
        return f"{figures}; only the quantities differ." if gains or losses else f"{figures}."
    said = ", ".join(steps[:_STEPS_SAID])
    more = len(steps) - _STEPS_SAID
    rest = f", and {more:,} more change{'s' * (more > 1)}" if more > 0 else ""
    return f"{figures}; {said}{rest}."


def saving(change: Change, currency: str) -> str:
    """What a plan that beats today's brings in the first objective."""
    if not change.amount:
        return f"has the same {spoken(change.objective)}"
    share = "" if change.share is None else f" ({percent(abs(change.share))})"
    verb = "saves" if change.objective.sense == "min" else "gains"
    return f"{verb} {size_of(change, currency)}{share} in {spoken(change.objective)}"


def sole_objective(
    objectives: Sequence[Objective], scored: Sequence[Objective], method: str, status: str
) -> Objective | None:
    """The one objective that a run was about. Only a whole front shows that others are idle."""
    whole = (method, status) == ("exact", "complete")
    return scored[0] if len(objectives) == 1 or (whole and len(scored) == 1) else None


def gap_sentence(
    gap: float | None,
    subject: str = "this plan",
    *,
    example: str = "",
    sole: Objective | None = None,
    limited: bool = False,
) -> str:
    """`limited`: the proof holds only within the limits and filters that were asked for."""
    if gap is None:
        return f"Nothing is proven about {subject}: the search may have missed a better one."
    proven = f"It is proven that no {'plan within the limits set' if limited else 'possible plan'}"
    margin = "" if gap < _NO_GAP else f" by more than {percent(gap)}"
    if sole:
        return (
            f"{proven} has {'lower' if sole.sense == 'min' else 'higher'} {spoken(sole)}{margin}."
        )
    scale = margin and f" of the range from best to worst{example}"
    return f"{proven} beats {subject} in every objective at once{margin}{scale}."


def is_limited(limits: Collection[str], objectives: Sequence[Objective]) -> bool:
    """A better plan would meet the limits on objectives too, so only other limits matter."""
    return bool(set(limits) - {each.name for each in objectives})
