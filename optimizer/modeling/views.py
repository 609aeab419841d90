"""How a plan is shown, as plain data. A model lists views; pages and REST draw them.

In any unit, the word "money" stands for the network's currency label.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass, replace
from typing import Any, ClassVar, Literal, Self

Row = dict[str, Any]
Selection = Mapping[str, str]
SECTIONS = ("The plan", "Cost", "Service", "Capacity", "Emissions", "In detail")


@dataclass(frozen=True)
class Selector:
    """A drop-down that keeps the rows whose `column` holds the chosen option.

    With `total`, it starts on all options together. Without, it starts on the first: use that
    where a sum would mislead, as over scenarios.
    """

    column: str
    options: Sequence[str]
    total: bool = True

    @property
    def label(self) -> str:
        return self.column.replace("_", " ").capitalize()

    def chosen(self, selection: Selection) -> str | None:
        option = selection.get(self.column)
        if option in self.options:
            return option
        return None if self.total or not self.options else self.options[0]


@dataclass(frozen=True, kw_only=True)
class View:
    kind: ClassVar[str]
    # Part of addresses and of REST answers, so it must stay the same between releases.
    name: str
    title: str
    help: str = ""
    # Whether it belongs on the one-page brief, which has room for about two.
    brief: bool = False
    # The one of `SECTIONS` that it stands under on the plan's page.
    section: str = SECTIONS[0]

    def to_document(self) -> dict[str, Any]:
        return {"kind": self.kind, **_plain(self)}


@dataclass(frozen=True, kw_only=True)
class RowView(View):
    rows: Sequence[Row]
    selectors: Sequence[Selector] = ()

    def select(self, selection: Selection) -> Self:
        return replace(self, rows=self._kept(self.rows, selection))

    def _kept(self, rows: Sequence[Row], selection: Selection) -> Sequence[Row]:
        """A row without a selector's column holds for each of its options."""
        for selector in self.selectors:
            if (option := selector.chosen(selection)) is not None:
                rows = [row for row in rows if row.get(selector.column, option) == option]
        return rows


@dataclass(frozen=True)
class Figure:
    """The unit "share" shows 0.25 as 25%."""

    label: str
    value: float | str | None
    unit: str = ""
    help: str = ""


@dataclass(frozen=True, kw_only=True)
class Figures(View):
    kind = "figures"
    figures: Sequence[Figure]


@dataclass(frozen=True)
class Field:
    """A column of a listing. The unit "share" shows 0.25 as 25%."""

    name: str
    unit: str = ""
    label: str = ""

    def __post_init__(self) -> None:
        if not self.label:
            object.__setattr__(self, "label", self.name.replace("_", " ").capitalize())


@dataclass(frozen=True, kw_only=True)
class Listing(RowView):
    """A table of any length. Cells are text, numbers, booleans or None."""

    kind = "listing"
    columns: Sequence[Field]
    page_rows: int = 20


@dataclass(frozen=True, kw_only=True)
class Bars(RowView):
    """Rows have `category`, `value`, and optionally `series`; those that share both are summed.

    `limits` are rows of `category` and `value`, drawn as a line: a capacity, a budget. Leave out
    an unlimited one. Categories and series are in order of first appearance, so give zeros too.
    """

    kind = "bars"
    unit: str = ""
    category_label: str = ""
    stacked: bool = True
    horizontal: bool = False
    limits: Sequence[Row] = ()
    limit_label: str = "Limit"

    def select(self, selection: Selection) -> Self:
        return replace(super().select(selection), limits=self._kept(self.limits, selection))

    def totals(self) -> dict[tuple[str, str], float]:
        """The height of each bar, by category and series."""
        return _summed(
            ((row["category"], row.get("series", "")), row["value"]) for row in self.rows
        )

    def limit_totals(self) -> dict[str, float]:
        return _summed((row["category"], row["value"]) for row in self.limits)


@dataclass(frozen=True)
class Mark:
    """One cell of a timeline. "on" cells join into a bar; an "event" stands alone."""

    kind: Literal["start", "on", "stop", "event"]
    text: str
    help: str = ""


@dataclass(frozen=True, kw_only=True)
class Timeline(RowView):
    """Rows have `label`, `marks` (a Mark or None for each period) and optionally `group`."""

    kind = "timeline"
    periods: Sequence[str]
    row_label: str = ""


@dataclass(frozen=True, kw_only=True)
class Flows(RowView):
    """Rows have `origin`, `destination` and `quantity`; those on one lane are summed.

    `roles` colours the names; one that is not a facility, such as a product, may be given too.
    """

    kind = "flows"
    unit: str = "units"
    roles: Mapping[str, str] = field(default_factory=dict)
    # Columns such as `mode`: rows that differ in one of these are not summed.
    apart: Sequence[str] = ()

    def totals(self) -> dict[tuple[str, ...], float]:
        """The quantity on each lane in use, by origin, destination and the columns kept apart."""
        keys, used = ("origin", "destination", *self.apart), (r for r in self.rows if r["quantity"])
        return _summed((tuple(row.get(key) or "" for key in keys), row["quantity"]) for row in used)


@dataclass(frozen=True, kw_only=True)
class Map(Flows):
    """Flows between `places`, each [latitude, longitude]. Added wherever coordinates exist."""

    kind = "map"
    places: Mapping[str, Sequence[float]]


@dataclass(frozen=True, kw_only=True)
class ShadedMap(RowView):
    """Rows have `place`, `quantity` and `amount`; those of one place are summed.

    A place is sized by its quantity, and shaded by its amount for each unit.
    """

    kind = "shaded_map"
    unit: str = ""
    places: Mapping[str, Sequence[float]]

    def totals(self) -> dict[str, tuple[float, float]]:
        """The quantity and the amount of each place that has coordinates."""
        quantities, amounts = (
            _summed((row["place"], row[column]) for row in self.rows)
            for column in ("quantity", "amount")
        )
        return {name: (quantities[name], amounts[name]) for name in amounts if name in self.places}


def _summed(amounts: Iterable[tuple[Any, float | None]]) -> dict[Any, float]:
    totals: dict[Any, float] = {}
    for key, amount in amounts:
        totals[key] = totals.get(key, 0) + (amount or 0)
    return totals


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {each.name: _plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
