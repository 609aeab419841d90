"""Entries written as few rows, with a blank key where every period or product is alike."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from optimizer.tables.expansion import Expanded

Value = TypeVar("Value")


def condensed(
    table: Expanded, keys: Sequence[str], entries: Mapping[tuple, Value]
) -> Iterator[tuple[dict[str, Any], Value]]:
    """Each row's filled keys, and its value. `entries` are by positions in the keys' labels."""
    for axis in reversed(range(len(keys))):
        if table.table.by_name[keys[axis]].blank != "all":
            continue
        groups: dict[tuple, dict[tuple, Value]] = defaultdict(dict)
        for at, value in entries.items():
            groups[(*at[:axis], None, *at[axis + 1 :])][at] = value
        merged: dict[tuple, Value] = {}
        for blank, group in groups.items():
            first, *others = group.values()
            alike = len(group) == len(table.labels[keys[axis]]) and all(v == first for v in others)
            merged |= {blank: first} if alike else group
        entries = merged
    for at, value in entries.items():
        filled = [(key, code) for key, code in zip(keys, at, strict=True) if code is not None]
        yield {key: table.labels[key][code] for key, code in filled}, value


def rounded(value: float) -> float:
    """To six significant digits, since an estimate has no more."""
    return float(f"{value:.6g}")
