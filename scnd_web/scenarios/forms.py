"""The form for one change. Its fields follow from the action and the figure that are picked."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from django.http import QueryDict

import optimizer
from optimizer.analysis import unit_text
from optimizer.analysis.changes import (
    Filter,
    NetworkChange,
    Target,
    actions_of,
    changeable,
    filters_for,
    names_for,
    parse_changes,
    partners_of,
)
from optimizer.core import InputError, Problem
from optimizer.models import get_model
from optimizer.tables import CellError, cell_text, typed_number

_ACTIONS = {
    "scale": "Raise or lower",
    "set": "Set a value",
    "close": "Close lanes",
    "require": "Require a {}",
    "exclude": "Exclude a {}",
}
_KINDS = {"role": "By role", "group": "By group", "": "By name"}
# Unless they are in use, these would bury the figures that planners change.
_RARE = ("experts", "judgments")


@dataclass(frozen=True)
class Picker:
    """One key of the table. Each choice is "filter=name" with its text."""

    name: str
    label: str
    # Those picked before are ticked, and the last is the list's own choice.
    ticked: list[tuple[str, str]]
    chosen: str
    groups: list[tuple[str, list[tuple[str, str]]]]
    # A key that is a number is typed, since it need have no row yet.
    typed: bool


class ChangeForm:
    def __init__(self, base: optimizer.Network, data: QueryDict) -> None:
        self.base, self.data, self.model = base, data, base.model
        self.partners, self.noun = partners_of(base), get_model(self.model).presentation.words.noun
        self.actions = {name: _ACTIONS[name].format(self.noun) for name in actions_of(self.model)}
        self.action = data["action"] if data.get("action") in self.actions else "scale"
        offered = [each for each in changeable(self.model).values() if self._is_offered(each)]
        place, column = get_model(self.model).presentation.demand[0]
        liked = (data.get("target"), f"{place}.demand", f"{place}.{column}")
        self.targets = {each.name: each for each in offered}
        self.target = next((self.targets[n] for n in liked if n in self.targets), None)
        self.target = self.target or next(iter(offered), None)
        self.shape = NetworkChange(str(self.action), self.target.name if self.target else "")
        self.filters = filters_for(self.model, self.shape)
        # A percentage is no value to set, and a capacity is no price.
        self.value = data.get("value", "") if data.get("shape") == self.shape_key else ""

    @classmethod
    def showing(cls, base: optimizer.Network, change: NetworkChange) -> "ChangeForm":
        data = QueryDict(mutable=True)
        data.update({"action": change.action, "target": change.target, "partner": change.partner})
        pairs = [f"{name}={each}" for name, names in change.where.items() for each in names]
        data.setlist("where", pairs)
        form = cls(base, data)
        if change.action == "scale":
            form.value = f"{(change.value - 1) * 100:.10g}"
        elif form.target:
            form.value = cell_text(form.target.columns[0], change.value)
        return form

    def _is_offered(self, target: Target) -> bool:
        if self.action not in target.actions:
            return False
        unused = target.place in _RARE and not self.base.row_numbers(target.place)
        return not unused or target.name == self.data.get("target")

    @property
    def shape_key(self) -> str:
        return "scale" if self.action == "scale" else f"{self.action} {self.shape.target}"

    @property
    def is_for_partner(self) -> bool:
        return self.action in ("require", "exclude")

    @property
    def target_groups(self) -> list[tuple[str, list[Target]]]:
        grouped = groupby(self.targets.values(), lambda each: each.group)
        return [(name, list(members)) for name, members in grouped]

    @property
    def unit(self) -> str:
        assert self.target
        return unit_text(self.target.unit, self.base.setting("currency") or "money")

    @property
    def value_choices(self) -> tuple[str, ...]:
        column = self.target.column if self.target and self.action == "set" else None
        return () if column is None else ("yes", "no") if column.kind == "flag" else column.choices

    @property
    def where(self) -> dict[str, list[str]]:
        typed = [
            f"{name}={text}"
            for name in self.filters
            if (text := self.data.get(f"where-{name}", "").strip())
        ]
        where: dict[str, list[str]] = {}
        for pair in dict.fromkeys([*self.data.getlist("where"), *typed]):
            name, _, value = pair.partition("=")
            if name in self.filters:
                where.setdefault(name, []).append(value)
        return where

    @property
    def pickers(self) -> Iterator[Picker]:
        table, where = self.shape.table(self.model), self.where
        for key, members in groupby(self.filters.values(), lambda each: each.key):
            assert table
            # Roles and groups come first, or a long list of names would hide them.
            filters = sorted(members, key=lambda each: not each.trait)
            names = {each: names_for(self.base, table, each) for each in filters}
            groups = [
                (_KINDS[each.trait], [_choice(each, name) for name in known])
                for each, known in names.items()
                if len(known) > (each.trait == "role") or (known and each.name in where)
            ]
            picked = [_choice(each, name) for each in filters for name in where.get(each.name, ())]
            offered = {choice for _, choices in groups for choice in choices}
            keeps_last = picked and picked[-1] in offered and self.data.get("more") != key.name
            chosen = picked.pop()[0] if keeps_last else ""
            if chosen or picked or key.required or len(offered) > 1:
                label = "facility" if table.name == "facilities" else key.label.lower()
                yield Picker(key.name, label, picked, chosen, groups, key.numeric)

    @property
    def is_blank(self) -> bool:
        if self.is_for_partner:
            return not self.data.get("partner")
        return not (self.where if self.action == "close" else self.value.strip())

    def change(self) -> NetworkChange:
        """Raises InputError."""
        given: Mapping[str, Any] = {"where": self.where}
        if self.is_for_partner:
            given = {"partner": self.data.get("partner")}
        elif self.action != "close":
            value = self._factor() if self.action == "scale" else self.value
            given = {**given, "target": self.shape.target, "value": value}
        return parse_changes([{"action": self.action, **given}], self.model)[0]

    def _factor(self) -> float:
        try:
            if not (text := self.value.strip().removesuffix("%").strip()):
                raise CellError("Give a percentage, such as 20 or -10.")
            if not -100 <= (percent := typed_number(text)) <= 1e6:
                raise CellError("Give a percentage from -100 to 1,000,000.")
        except CellError as error:
            raise InputError([Problem("changes", None, "value", str(error))]) from None
        return float(f"{1 + percent / 100:.12g}")


def _choice(narrowing: Filter, name: object) -> tuple[str, str]:
    text = {"role": f"Every {name}".replace("_", " "), "group": f"The group {name}"}
    return f"{narrowing.name}={name}", text.get(narrowing.trait, str(name))
