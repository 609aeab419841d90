"""Networks made from another: what-ifs, the partner filters, and the next horizon."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from optimizer.analysis.changes import NetworkChange, apply_changes
from optimizer.analysis.choice import Filters
from optimizer.analysis.schedules import during, facilities_used, outline_of, states_of
from optimizer.core.errors import InputError, Problem, amount_text, quoted, suggestion
from optimizer.core.results import Plan
from optimizer.modeling.presentation import Presentation
from optimizer.models import get_model
from optimizer.solving import parse
from optimizer.tables.network import Network

LEAST_DEMAND_CHANGE, MOST_DEMAND_CHANGE = -100, 1000
# What the filters call the two parts of a what-if.
_FILTERS = {"require": "with", "exclude": "without"}


@dataclass(frozen=True)
class WhatIf:
    require: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    # In percent: 20 is a fifth more.
    demand_change: float = 0.0

    @property
    def label(self) -> str:
        parts = [f"with {name}" for name in self.require]
        parts += [f"without {name}" for name in self.exclude]
        if change := self.demand_change:
            parts.append(f"demand {'up' if change > 0 else 'down'} {amount_text(abs(change))}%")
        text = ", ".join(parts)
        return text[:1].upper() + text[1:]

    def changes(self, model: str) -> list[NetworkChange]:
        changes = [NetworkChange("require", partner=name) for name in self.require]
        changes += [NetworkChange("exclude", partner=name) for name in self.exclude]
        demand = get_model(model).presentation.demand if self.demand_change else ()
        factor = 1 + self.demand_change / 100
        return changes + [NetworkChange("scale", ".".join(each), factor) for each in demand]


def varied(network: Network, what_if: WhatIf) -> Network:
    """A changed copy. Raises InputError for a question that the network cannot be asked."""
    presentation = get_model(network.model).presentation
    if problems := _faults(network, what_if, presentation):
        raise InputError(problems)
    return apply_changes(network, what_if.changes(network.model)).network


def within_filters(
    network: Network, filters: Filters, plans: Sequence[Plan]
) -> tuple[Network, list[str]]:
    """A copy whose plans obey the partner filters, and a phrase for each, such as "without Hub".

    Unlike a what-if it lifts none of the network's rules, so its plans are the network's too.
    No rule can say "at some time", so a partner is required in the periods in which the first of
    `plans` that uses it has it, or else in all.
    """
    presentation, outline = get_model(network.model).presentation, outline_of(network)
    using, avoiding = tuple(sorted(filters.using)), tuple(sorted(filters.avoiding))
    required = (presentation.required or _flagged_required)(network)
    problems = _faults(network, WhatIf(using, avoiding), presentation) + [
        Problem(None, None, "exclude", f"The network requires {quoted(name)}. Try a what-if.")
        for name in avoiding
        if name in required
    ]
    document, phrases = network.to_document(), []
    for name in using if not problems else ():
        if presentation.require_during is None:
            assert presentation.require
            presentation.require(document, name)
            phrases.append(f"with {name}")
            continue
        states = next(
            (states_of(p, name, outline) for p in plans if name in facilities_used(p)), ()
        )
        periods = [period for period, state in zip(outline.periods, states, strict=False) if state]
        if not (bound := presentation.require_during(network, document, name, periods)):
            message = f"The network excludes {quoted(name)}. Try a what-if."
            problems.append(Problem(None, None, "require", message))
        phrases.append(f"with {name} {during(outline.periods, bound)}".strip())
    if problems:
        raise InputError(replace(each, column=_FILTERS.get(each.column or "")) for each in problems)
    changed = apply_changes(parse(document), WhatIf(exclude=avoiding).changes(network.model))
    return changed.network, [*phrases, *(f"without {name}" for name in avoiding)]


def _flagged_required(network: Network) -> set[str]:
    return {row["name"] for row in network.rows("facilities") if row.get("required")}


def _faults(network: Network, what_if: WhatIf, presentation: Presentation) -> list[Problem]:
    partners, noun = outline_of(network).partners, presentation.words.noun
    faults = [
        (column, f"{quoted(name)} is not a {noun} in this run.{suggestion(name, partners)}")
        for column, names in (("require", what_if.require), ("exclude", what_if.exclude))
        for name in names
        if name not in partners
    ]
    faults += [
        ("exclude", f"{quoted(name)} cannot be both required and excluded.")
        for name in what_if.exclude
        if name in what_if.require
    ]
    if what_if.require and not presentation.require:
        faults.append(("require", f"This model has no rule that requires a {noun}."))
    if not LEAST_DEMAND_CHANGE <= what_if.demand_change <= MOST_DEMAND_CHANGE:
        message = f"Demand can change by {LEAST_DEMAND_CHANGE}% to {MOST_DEMAND_CHANGE:,}%."
        faults.append(("demand_change", message))
    problems = [Problem(None, None, column, message) for column, message in faults]
    if not what_if.label:
        problems.append(Problem(None, None, None, f"Name a {noun}, or give a change in demand."))
    return problems


def next_horizon(network: Network, plan: Plan, name: str) -> tuple[Network, str]:
    """A copy that starts where the plan ends, and a sentence on what was carried over."""
    document = network.to_document() | {"name": name}
    carry_over = get_model(network.model).presentation.carry_over
    carried = carry_over(document, plan) if carry_over else "This plan leaves nothing in force."
    return parse(document), carried
