"""Up to four plans side by side."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from optimizer.analysis import (
    Outline,
    flow_differences,
    part_differences,
    plan_views,
    schedule_differences,
)
from optimizer.core import InputError, Problem, quoted
from optimizer.modeling import Flows, Selection, View
from scnd_web.decisions import explanations
from scnd_web.decisions.fronts import TODAY, Entry, Front, located
from scnd_web.runs.models import Plan

MOST_COMPARED = 4


@dataclass(frozen=True)
class Column:
    front: Front
    entry: Entry
    # Unlike the entry's label, it tells plans of different runs apart.
    label: str

    @cached_property
    def views(self) -> list[View]:
        return plan_views(self.front.run.load_network(), self.front.full_plan(self.entry))


class Comparison:
    """Each plan is set against the first. They may be from any runs of the front's network."""

    def __init__(self, user: Any, front: Front, keys: Sequence[str]) -> None:
        self.user = user
        keys = list(dict.fromkeys(keys))
        if not 2 <= len(keys) <= MOST_COMPARED:
            raise _fault(f"Pick from 2 to {MOST_COMPARED} different plans to compare.")
        self.front = front
        self.columns = [self._column(key) for key in keys]
        if any(each.front.outline.periods != front.outline.periods for each in self.columns):
            raise _fault("These plans cover different periods, so they cannot be compared.")

    def _column(self, key: str) -> Column:
        front = self.front
        if key == TODAY:
            if front.today is None:
                raise _fault("Today's plan has not been entered, or this run cannot price it.")
            return Column(front, front.today, front.today.label)
        plan_id = int(key) if key.isascii() and key.isdecimal() and len(key) < 19 else 0
        if plan_id in front.by_id:
            return Column(front, front.by_id[plan_id], front.by_id[plan_id].label)
        if not Plan.objects.filter(pk=plan_id, run__network=front.run.network_id).exists():
            raise _fault(f"{quoted(key)} is not a plan of this network.")
        other, entry = located(self.user, plan_id)
        return Column(other, entry, f"{entry.label} of {other.run.title}")

    @cached_property
    def outline(self) -> Outline:
        roles = {n: role for each in self.columns for n, role in each.front.outline.roles.items()}
        return replace(self.front.outline, roles=roles)

    @property
    def trade_offs(self) -> list[explanations.TradeOff]:
        first, *others = self.columns
        return [
            explanations.trade_off(self.front, each.entry, first.entry, self.outline)
            for each in others
        ]

    def views(self, selection: Selection) -> list[View]:
        """Where the schedules, the main figures and the flows differ."""
        labels = [column.label for column in self.columns]
        plans = [column.entry.plan for column in self.columns]
        shown = [column.views for column in self.columns]
        flows = [next((v for v in views if isinstance(v, Flows)), None) for views in shown]
        found: list[View] = [schedule_differences(plans, labels, self.outline)]
        found += part_differences(shown, labels)
        if all(flows):
            found.append(flow_differences(list(filter(None, flows)), labels, selection))
        return found


def _fault(message: str) -> InputError:
    return InputError([Problem(None, None, "plan", message)])
