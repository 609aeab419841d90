"""Who a plan uses and when: how two plans differ in that, and where a whole front agrees."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, Literal

from optimizer.core.results import Plan
from optimizer.modeling.causes import listed
from optimizer.modeling.presentation import Words
from optimizer.modeling.standard_views import roles
from optimizer.models import get_model
from optimizer.solving import parse
from optimizer.tables.network import Network

# A facility's state in each period: "" when it is not in use, else its size, or IN_USE without one.
States = tuple[str, ...]
IN_USE = "\0"
_OUTLINED = ("periods", "facilities")


@dataclass(frozen=True)
class Outline:
    """The periods, roles and words that are needed to describe a network's plans."""

    periods: list[str]
    roles: dict[str, str]
    # Those that a what-if may name.
    partners: list[str]
    in_force: set[str]
    words: Words


def outline_of(network: Network) -> Outline:
    presentation, role_of = get_model(network.model).presentation, roles(network)
    return Outline(
        periods=network.names("periods") if "periods" in network.schema.by_name else [],
        roles=role_of,
        partners=[name for name, role in role_of.items() if role in presentation.partner_roles],
        in_force=presentation.in_force(network) if presentation.in_force else set(),
        words=presentation.words,
    )


def outline_of_document(document: Mapping[str, Any]) -> Outline:
    """Far quicker for a large network, since its lanes and other figures are not read."""
    tables = {name: rows for name, rows in document["tables"].items() if name in _OUTLINED}
    return outline_of(parse({**document, "tables": tables}))


def by_period(plan: Plan) -> bool:
    """Whether the plan decides period by period, rather than once as for sites."""
    return "schedule" in plan.summary


def facilities_used(plan: Plan) -> set[str]:
    if by_period(plan):
        return {name for name, periods in plan.summary["schedule"].items() if "1" in periods}
    return set(plan.summary.get("sites", ()))


def states_of(plan: Plan, facility: str, outline: Outline) -> States:
    if not by_period(plan):
        return (plan.summary.get("sites", {}).get(facility, ""),)
    periods = plan.summary["schedule"].get(facility) or "0" * len(outline.periods)
    sizes = plan.summary.get("sizes", {}).get(facility) or [None] * len(periods)
    return tuple(
        (size or IN_USE) * (mark == "1") for mark, size in zip(periods, sizes, strict=True)
    )


def with_size(text: str, state: str) -> str:
    return text if state in ("", IN_USE) else f"{text} ({state})"


def decided_facilities(plans: Sequence[Plan], outline: Outline) -> list[str]:
    """Those that the plans decide on, role by role."""
    named = {
        name
        for plan in plans
        for name in plan.summary.get("schedule", plan.summary.get("sites", ()))
    }
    decided_roles = list(dict.fromkeys(role for n, role in outline.roles.items() if n in named))
    return [name for role in decided_roles for name in outline.roles if outline.roles[name] == role]


def steps_between(first: Plan, second: Plan, outline: Outline) -> list[str]:
    """What `second` does differently, as instructions. Those over most periods come first."""
    steps: list[tuple[int, str]] = []
    for name in decided_facilities([first, second], outline):
        old, new = states_of(first, name, outline), states_of(second, name, outline)
        if old == new:
            continue
        if not by_period(second):
            steps.append(_site_step(name, old[0], new[0], outline.words))
        elif outline.words.lasting:
            steps += _lasting_steps(name, old, new, outline)
        else:
            steps += _period_steps(name, old, new, outline)
    # Where there is one period, naming it says nothing.
    when = f" in {outline.periods[0]}" if len(outline.periods) == 1 and by_period(second) else ""
    return [text.removesuffix(when) for _, text in sorted(steps, key=lambda step: -step[0])]


def _site_step(name: str, old: str, new: str, words: Words) -> tuple[int, str]:
    if old and new:
        return 1, f"{words.start} {name} as {new} rather than {old}"
    return 2, f"{words.start} {name} ({new})" if new else f"{words.skip} {name}"


def _stretches(old: States, new: States) -> Iterator[tuple[bool, int, int]]:
    """Each stretch of periods that differs: whether it is gained, its first and its last."""
    changes = (bool(after) - bool(before) for before, after in zip(old, new, strict=True))
    first = 0
    for change, stretch in groupby(changes):
        length = len(list(stretch))
        if change:
            yield change > 0, first, first + length - 1
        first += length


def _span(periods: list[str], first: int, last: int) -> str:
    return periods[first] if first == last else f"{periods[first]} to {periods[last]}"


def _during(periods: list[str], stretches: list[tuple[int, int]]) -> str:
    if stretches == [(0, len(periods) - 1)] and len(periods) > 1:
        return "throughout"
    return listed([f"{'in' if a == b else 'from'} {_span(periods, a, b)}" for a, b in stretches])


def during(periods: list[str], chosen: Collection[str]) -> str:
    """Some of the periods in words, such as "from Mar to Jun". Empty if there is only one."""
    states = tuple(IN_USE * (period in chosen) for period in periods)
    stretches = [(first, last) for _, first, last in _stretches(("",) * len(periods), states)]
    return _during(periods, stretches) if len(periods) > 1 else ""


def _period_steps(
    name: str, old: States, new: States, outline: Outline
) -> Iterator[tuple[int, str]]:
    for gained, verb in ((True, outline.words.start), (False, outline.words.skip)):
        stretches = [(first, last) for gain, first, last in _stretches(old, new) if gain == gained]
        if stretches:
            length = sum(last - first + 1 for first, last in stretches)
            yield length, f"{verb} {name} {_during(outline.periods, stretches)}"


def _lasting_steps(
    facility: str, old: States, new: States, outline: Outline
) -> Iterator[tuple[int, str]]:
    words, periods = outline.words, outline.periods
    resized = Counter(
        pair for pair in zip(old, new, strict=True) if all(pair) and IN_USE not in pair
    )
    for (was, size), length in resized.items():
        if was != size:
            yield length, f"have {facility} as {size} rather than {was}"
    for gained, first, last in _stretches(old, new):
        name = with_size(facility, new[first])
        before = bool(new[first - 1]) if first else facility in outline.in_force
        ends = last == len(periods) - 1
        # Caught up: the old plan makes the same move later. Postponed: the new one does.
        caught_up = not ends and bool(old[last + 1]) == bool(new[last + 1]) == gained
        postponed = not ends and bool(old[last + 1]) == bool(new[last + 1]) != gained
        verb = words.start if gained else words.stop
        if before != gained and ends:
            text = f"{verb} {name} in {periods[first]}"
        elif before != gained and caught_up:
            text = f"{verb} {name} in {periods[first]} rather than {periods[last + 1]}"
        elif before != gained:
            text = f"{verb} {name} for {_span(periods, first, last)}"
        elif postponed and not gained:
            text = f"{words.start} {name} in {periods[last + 1]} rather than {periods[first]}"
        else:
            verb = words.keep if gained else words.skip
            text = f"{verb} {name} {_during(periods, [(first, last)])}"
        yield last - first + 1, text


@dataclass(frozen=True)
class Agreement:
    """How some plans treat one facility.

    "always": they use it alike. "never": none uses it. "open": they differ, so it is in question.
    """

    facility: str
    role: str
    verdict: Literal["always", "never", "open"]
    # For each period, or once for a site: the share of the plans that use it.
    shares: list[float]
    # How many plans have it in each size.
    sizes: dict[str, int]


def agreement(plans: Sequence[Plan], outline: Outline, among: Sequence[Plan]) -> list[Agreement]:
    """How `plans` treat each facility that the whole front, `among`, decides on."""
    rows = []
    for name in decided_facilities(among, outline) if plans else []:
        counts = Counter(states_of(plan, name, outline) for plan in plans)
        columns = range(len(next(iter(counts))))
        used = [sum(count for states, count in counts.items() if states[at]) for at in columns]
        verdict: Any = "open" if len(counts) > 1 else "always" if any(used) else "never"
        sizes = Counter(
            size
            for states in counts.elements()
            for size in dict.fromkeys(states)
            if size not in ("", IN_USE)
        )
        shares = [count / len(plans) for count in used]
        rows.append(Agreement(name, outline.roles[name], verdict, shares, dict(sizes)))
    return rows


def plan_actions(network: Network, plan: Plan) -> list[dict[str, Any]]:
    """What must be done to carry the plan out, in time order."""
    if own := get_model(network.model).presentation.actions:
        return own(network, plan)
    outline = outline_of(network)
    action = outline.words.start.capitalize()
    states = {name: states_of(plan, name, outline) for name in decided_facilities([plan], outline)}
    return [
        {"period": period, "action": action, "facility": name, "role": outline.roles[name]}
        | ({} if states[name][at] == IN_USE else {"size": states[name][at]})
        for at, period in enumerate(outline.periods if by_period(plan) else [None])
        for name in states
        if states[name][at]
    ]
