"""Views of what differs between a few plans."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

from optimizer.analysis.schedules import (
    Outline,
    by_period,
    decided_facilities,
    states_of,
    with_size,
)
from optimizer.core.results import Plan
from optimizer.modeling.common import differs
from optimizer.modeling.views import (
    Bars,
    Field,
    Flows,
    Listing,
    Mark,
    Row,
    Selection,
    Timeline,
    View,
)


def schedule_differences(plans: Sequence[Plan], labels: Sequence[str], outline: Outline) -> View:
    """Only the facilities that the plans treat differently."""
    names, words = decided_facilities(plans, outline), outline.words
    states = {name: [states_of(plan, name, outline) for plan in plans] for name in names}
    differing = {name: each for name, each in states.items() if len(set(each)) > 1}
    alike = len(names) - len(differing)
    left_out = (
        f"{alike:,} other {words.noun}{' is' if alike == 1 else 's are'} the same in each plan."
    )
    heading: dict[str, Any] = {
        "name": "schedule-differences",
        "title": f"{words.heading}: what differs",
        "help": left_out if alike and differing else "",
    }
    if not by_period(plans[0]):
        rows = [
            {"facility": name} | {_column(at): each[0] or words.off for at, each in enumerate(row)}
            for name, row in differing.items()
        ]
        columns = [Field("facility", label=words.noun.capitalize()), *_fields(labels)]
        return Listing(rows=rows, columns=columns, **heading)
    lines = [
        {"group": name, "label": label, "marks": _marks(each, name, outline)}
        for name, row in differing.items()
        for label, each in zip(labels, row, strict=True)
    ]
    return Timeline(rows=lines, periods=outline.periods, row_label="Plan", **heading)


def _marks(states: Sequence[str], name: str, outline: Outline) -> list[Mark | None]:
    words = outline.words
    if not words.lasting:
        return [Mark("event", words.on.capitalize()) if state else None for state in states]
    marks = {
        (False, True): Mark("start", words.start.capitalize()),
        (True, True): Mark("on", words.keep.capitalize()),
        (True, False): Mark("stop", words.stop.capitalize()),
    }
    found = [marks.get(pair) for pair in pairwise([name in outline.in_force, *map(bool, states)])]
    return [
        mark and replace(mark, text=with_size(mark.text, state))
        for mark, state in zip(found, states, strict=True)
    ]


def _column(position: int) -> str:
    return f"plan_{position + 1}"


def _fields(labels: Sequence[str], unit: str = "") -> list[Field]:
    return [Field(_column(position), unit, label) for position, label in enumerate(labels)]


def part_differences(views: Sequence[Sequence[View]], labels: Sequence[str]) -> list[View]:
    """The figures of each bar chart on the brief, such as the parts of the cost."""
    found: list[View] = []
    for first in [view for view in views[0] if isinstance(view, Bars) and view.brief]:
        twins = [next((v for v in own if v.name == first.name), None) for own in views]
        totals = [twin.select({}).totals() if isinstance(twin, Bars) else {} for twin in twins]
        rows = [
            {"part": ", ".join(filter(None, key))}
            | {_column(at): each.get(key, 0) for at, each in enumerate(totals)}
            for key in dict.fromkeys(key for each in totals for key in each)
        ]
        columns = [
            Field("part", label=first.category_label or "Part"),
            *_fields(labels, first.unit),
        ]
        found.append(Listing(name=first.name, title=first.title, rows=rows, columns=columns))
    return found


def flow_differences(
    flows: Sequence[Flows], labels: Sequence[str], selection: Selection
) -> Listing:
    """The lanes whose totals differ within the selection, the largest difference first."""
    apart = [column for column in flows[0].apart if all(column in view.apart for view in flows)]
    totals = [replace(view, apart=apart).select(selection).totals() for view in flows]
    keys = ("origin", "destination", *apart)
    rows: list[Row] = []
    for lane in dict.fromkeys(lane for each in totals for lane in each):
        quantities = [each.get(lane, 0) for each in totals]
        if differs(max(quantities), min(quantities)):
            rows.append(
                dict(zip(keys, lane, strict=True))
                | {_column(at): quantity for at, quantity in enumerate(quantities)}
                | {"difference": max(quantities) - min(quantities)}
            )
    unit = flows[0].unit
    return Listing(
        name="flow-differences",
        title="Flows: what differs",
        help="Each lane's total, where it is not the same in every plan.",
        rows=sorted(rows, key=lambda row: -row["difference"]),
        columns=[
            *map(Field, keys),
            *_fields(labels, unit),
            Field("difference", unit),
        ],
        selectors=flows[0].selectors,
    )
