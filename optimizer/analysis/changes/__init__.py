"""The one way to change a network by instruction. Scenarios, what-ifs and studies all use it."""

from optimizer.analysis.changes.applying import Changed, Effect, apply_changes
from optimizer.analysis.changes.definition import (
    MOST_CHANGES,
    NetworkChange,
    actions_of,
    filters_for,
    parse_changes,
    with_new_names,
)
from optimizer.analysis.changes.entries import size_of
from optimizer.analysis.changes.filters import Filter, names_for, partners_of
from optimizer.analysis.changes.sentences import sentence
from optimizer.analysis.changes.targets import Target, changeable

__all__ = [
    "MOST_CHANGES",
    "Changed",
    "Effect",
    "Filter",
    "NetworkChange",
    "Target",
    "actions_of",
    "apply_changes",
    "changeable",
    "filters_for",
    "names_for",
    "parse_changes",
    "partners_of",
    "sentence",
    "size_of",
    "with_new_names",
]
