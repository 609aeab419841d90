"""A run's options and recorded details, laid out for a page."""

from collections.abc import Iterator, Mapping
from typing import Any

from optimizer.core import METHODS
from scnd_web.common.formatting import amount, duration, number, percent
from scnd_web.runs.forms import applies
from scnd_web.runs.models import Run
from scnd_web.runs.selectors import objective_unit

_MOST_ROWS = 500


def _label(name: str) -> str:
    return name.replace("_", " ").capitalize()


def options(run: Run) -> list[tuple[str, str]]:
    """The options that the run's method reads, as labels and text."""
    given, objectives = run.options, run.objectives
    limits = [
        f"{each.label} {'at most' if each.sense == 'min' else 'at least'} "
        + amount(given["limits"][each.name], objective_unit(run, each))
        for each in run.measures
        if each.name in given["limits"]
    ]
    weights = zip(objectives, given["weights"] or [1] * len(objectives), strict=True)
    shown = {
        "method": ("Method", run.method_label),
        "objectives": ("Objectives", ", ".join(each.label for each in objectives)),
        "points": ("Plans asked for", number(given["points"])),
        "gap": ("Gap asked for", percent(given["gap"])),
        "time_limit": ("Time limit", duration(given["time_limit"])),
        "limits": ("Limits", "; ".join(limits)),
        "weights": ("Weights", "; ".join(f"{each.label} {number(w)}" for each, w in weights)),
        "eta": ("Eta", number(given["eta"])),
        "seed": ("Seed", str(given["seed"])),
        "preset": ("Preset", given["preset"]),
        "parameters": ("Parameters", _text(given["parameters"])),
    }
    method = METHODS[run.method]
    return [
        pair for name, pair in shown.items() if pair[1] and applies(name, method, len(objectives))
    ]


def details(run: Run) -> dict[str, list[Any]]:
    """Whatever the model recorded: lists of rows become tables, and the rest single facts."""
    facts, tables = [], []
    recorded = {name: value for name, value in run.details.items() if name != "notice"}
    for label, value in _flattened(recorded):
        if isinstance(value, list) and value and all(isinstance(row, Mapping) for row in value):
            names = list(dict.fromkeys(n for row in value for n in row if row[n] is not None))
            figures = {n for row in value for n, cell in row.items() if type(cell) in (int, float)}
            rows = [
                [(_text(row.get(n)), n in figures) for n in names] for row in value[:_MOST_ROWS]
            ]
            columns = [(_label(name), name in figures) for name in names]
            tables.append({"label": label, "columns": columns, "rows": rows, "count": len(value)})
        elif text := _text(value):
            facts.append((label, text))
    return {"facts": facts, "tables": tables}


def _flattened(recorded: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in recorded.items():
        label = f"{within}: {name}" if within else _label(name)
        if isinstance(value, Mapping) and any(
            isinstance(v, Mapping | list) for v in value.values()
        ):
            yield from _flattened(value, label)
        else:
            yield label, value


def _text(value: Any) -> str:
    if isinstance(value, Mapping):
        return "; ".join(f"{name.replace('_', ' ')} {_text(each)}" for name, each in value.items())
    if isinstance(value, list):
        return "; ".join(map(_text, value))
    return ("yes" if value else "no") if isinstance(value, bool) else number(value)
