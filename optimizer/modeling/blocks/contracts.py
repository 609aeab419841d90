"""Partners that are signed, kept and cancelled from period to period."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optimizer.modeling.builder import Builder, Term, each
from optimizer.modeling.causes import Remedy


@dataclass(frozen=True)
class Contracts:
    """Variables by partner and period: under contract, signed, and cancelled."""

    on: np.ndarray
    sign: np.ndarray
    cancel: np.ndarray


def add_contracts(
    builder: Builder,
    rule: np.ndarray,
    in_force: np.ndarray,
    required: Remedy | None = None,
    excluded: Remedy | None = None,
) -> Contracts:
    """`rule` is "free", "required" or "excluded"; `in_force` holds before the first period."""
    on = builder.variables("on", (rule != "excluded") | builder.gives(excluded), whole=True)
    if builder.gives(required):
        builder.rule(
            "required", [each(on)], ">=", np.where(rule == "required", 1, -np.inf), required
        )
    else:
        for variable in on[rule == "required"]:
            variable.setlb(1)
    if builder.gives(excluded):
        builder.rule(
            "excluded", [each(on)], "<=", np.where(rule == "excluded", 0, np.inf), excluded
        )
    # These need not be binary: they follow from `on`, and doing both at once never pays.
    sign, cancel = (builder.variables(name, np.ones(rule.shape)) for name in ("sign", "cancel"))
    before = Term(tuple(np.indices(on.shape)[:, :, 1:]), on[:, :-1], -1.0)
    first = np.zeros(rule.shape)
    first[:, 0] = in_force
    builder.rule("change", [each(on), before, each(sign, -1.0), each(cancel)], "==", first)
    return Contracts(on, sign, cancel)


def add_sizes(
    builder: Builder,
    on: np.ndarray,
    partner: np.ndarray,
    capacity: np.ndarray,
    load: Sequence[Term],
    most: np.ndarray,
    remedy: Remedy | None = None,
) -> np.ndarray:
    """Binaries by size and period. A partner with sizes has one for as long as its contract lasts.

    `partner` and `capacity` are by size. `load`, its bound `most` and the remedy's cells are by
    partner and period.
    """
    periods = np.arange(on.shape[1])
    size = builder.variables("size", np.ones((len(partner), len(periods))), whole=True)
    cells = (partner[:, None], periods)
    sized = np.full(on.shape, np.inf)
    sized[partner] = 0.0
    builder.rule("one_size", [Term(cells, size), each(on, -1.0)], "==", sized)
    kept = [each(size[:, :-1]), each(size[:, 1:], -1.0), each(on[partner, 1:])]
    builder.rule("same_size", kept, "<=", np.ones(size[:, 1:].shape))
    room = Term(cells, size, -np.minimum(capacity[:, None], most[partner]))
    builder.rule("size_capacity", [*load, room], "<=", sized, remedy)
    return size


def add_site_counts(
    builder: Builder,
    on: np.ndarray,
    members: np.ndarray,
    least: np.ndarray,
    most: np.ndarray,
    fewer: Remedy | None = None,
    more: Remedy | None = None,
) -> None:
    """Bound how many of each group are under contract. `members` is by group and partner."""
    group, partner = np.nonzero(members)
    counted = [Term((group[:, None], np.arange(on.shape[1])), on[partner])]
    builder.rule("least_sites", counted, ">=", np.where(least > 0, least, -np.inf), fewer)
    builder.rule("most_sites", counted, "<=", most, more)
