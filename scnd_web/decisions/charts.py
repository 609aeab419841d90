"""A front as a chart, with its what-ifs and today's plan."""

from collections.abc import Sequence
from dataclasses import replace

from optimizer.analysis.figures import Chart, Point, Series, in_currency
from scnd_web.decisions.explanations import Filtered
from scnd_web.decisions.fronts import Entry, Front


def front_chart(front: Front, filtered: Filtered, what_ifs: Sequence[Series] = ()) -> Chart:
    matching = {entry.id for entry in filtered.matching}
    beating = {entry.id for entry in front.beating_today}
    points = [
        replace(
            _point(entry),
            names=entry.names,
            matches=entry.id in matching,
            recommended=entry is filtered.recommended,
            beats_today=entry.id in beating,
        )
        for entry in front.entries
    ]
    return _chart(front, [Series(front.run.title if what_ifs else "Plans", points), *what_ifs])


def brief_chart(front: Front, entry: Entry) -> Chart:
    """One plan among the others."""
    points = [
        replace(_point(each), names=["This plan"], recommended=True)
        if each is entry
        else _point(each)
        for each in front.entries
    ]
    return replace(_chart(front, [Series("Plans", points)]), compact=True)


def _point(entry: Entry) -> Point:
    return Point(entry.id, entry.label, entry.plan.objectives, entry.plan.gap)


def _chart(front: Front, series: Sequence[Series]) -> Chart:
    today = _point(front.today) if front.today else None
    return Chart(in_currency(front.objectives, front.run.currency), series, today)
