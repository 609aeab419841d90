"""A notice for a front that runs through a lane priced so as to forbid it, such as at 999999."""

from collections.abc import Sequence

import numpy as np

from optimizer.core.errors import amount_text, quoted
from optimizer.core.results import Plan
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network

# The input tables that price a plan's flows or orders, and their columns that do so.
_PRICES = {"lanes": ("unit_cost", "cost_per_distance", "distance"), "offers": ("price",)}
_PLAN_TABLES = ("flows", "orders")
# What a plan's rows call a key of those tables, where they have no column of the same name.
_ALSO_CALLED = {"supplier": "origin", "facility": "origin", "product": "item", "material": "item"}
# A price is absurd if it is this many times the next lower one that the table has.
_JUMP = 1000.0


def dear_lane_notice(network: Network, plans: Sequence[Plan]) -> str | None:
    for name, columns in _PRICES.items():
        if name not in network.schema.by_name:
            continue
        table = network.expanded(name)
        for column in (each for each in columns if each in table.columns):
            prices = table[column] if table[column].ndim == 1 else table[column][:, 1]
            dear = np.flatnonzero(prices > _JUMP * _dearest_ordinary(prices))
            used = [_entries_used(table, dear, plan) for plan in plans] if len(dear) else []
            if any(used):
                return _notice(table, column, prices, used)
    return None


def _dearest_ordinary(prices: np.ndarray) -> float:
    """The price below the first jump; inf if there is none.

    A jump from a few nearly free lanes, such as those within one town, does not count.
    """
    paid = np.sort(prices[prices > 0])
    jumps = np.flatnonzero(paid[1:] > _JUMP * paid[:-1])
    # Above a jump, real prices differ from lane to lane, while a forbidding one is typed alike.
    real = [at for at in jumps if at >= len(paid) / 2 or len(np.unique(paid[at + 1 :])) <= 2]
    return float(paid[real[0]]) if real else np.inf


def _entries_used(table: Expanded, entries: np.ndarray, plan: Plan) -> set[int]:
    rows = next((plan.tables[name] for name in _PLAN_TABLES if plan.tables.get(name)), [])
    if not rows:
        return set()
    names = {key: key if key in rows[0] else _ALSO_CALLED.get(key, "") for key in table.labels}
    names = {key: name for key, name in names.items() if name in rows[0]}
    labels = [np.array(table.labels[key], dtype=object)[table[key][entries]] for key in names]
    by_keys = dict(zip(zip(*labels, strict=True), entries.tolist(), strict=True))
    keys = (tuple(row.get(name) for name in names.values()) for row in rows if row["quantity"] > 0)
    return {by_keys[key] for key in keys if key in by_keys}


def _notice(table: Expanded, column: str, prices: np.ndarray, used: list[set[int]]) -> str:
    entries, count = sorted(set().union(*used)), sum(map(bool, used))
    entry, name = entries[int(prices[entries].argmax())], table.table.name
    first, second = (quoted(table.labels[key][table[key][entry]]) for key in [*table.labels][:2])
    what = f"lane from {first} to {second}" if name == "lanes" else f"offer of {second} by {first}"
    who = f"{count:,} of the {len(used):,} plans use{'s' * (count == 1)}"
    if count == len(used):
        who = "Every plan uses" if count > 1 else "The plan uses"
    others = len(np.unique(table.sources[column][entries])) - 1
    also = f" The plans use {others:,} more such row{'s' * (others > 1)}." if others else ""
    remedy = "set its closed column to true" if "closed" in table.columns else "delete its row"
    return (
        f"{who} the {what}, whose {column} of {amount_text(float(prices[entry]))} ({name}, row "
        f"{table.sources[column][entry]}) is over {_JUMP:,.0f} times the ordinary ones.{also} "
        f"A high figure does not forbid it: to do that, {remedy}."
    )
