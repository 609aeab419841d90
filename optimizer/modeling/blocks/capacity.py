"""The most and the least that a site handles, while it is open."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from optimizer.modeling.builder import Builder, Term, each
from optimizer.modeling.causes import Remedy


def add_capacity(
    builder: Builder,
    name: str,
    load: Sequence[Term],
    capacity: np.ndarray,
    remedy: Remedy | None = None,
    *,
    switch: np.ndarray | None = None,
    most: Any = np.inf,
) -> None:
    """The load is at most `capacity`, and nothing where the binary `switch` is off.

    `most` is what the other rules keep the load to anyway. With a switch, a cell gets a row only
    if one of the two is finite, and the smaller it is, the tighter the relaxation.
    """
    if switch is None:
        builder.rule(name, load, "<=", capacity, remedy)
        return
    allowed = np.minimum(capacity, most)
    if builder.gives(remedy):
        # Only a typed capacity may be raised, and raising it opens no site.
        _add_switched(builder, f"{name}_switch", load, np.broadcast_to(most, allowed.shape), switch)
        allowed = np.where(capacity < most, capacity, np.inf)
    _add_switched(builder, name, load, allowed, switch, remedy)


def _add_switched(
    builder: Builder,
    name: str,
    load: Sequence[Term],
    allowed: np.ndarray,
    switch: np.ndarray,
    remedy: Remedy | None = None,
) -> None:
    bounded = np.isfinite(allowed)
    room = each(np.broadcast_to(switch, allowed.shape), -np.where(bounded, allowed, 0.0))
    builder.rule(name, [*load, room], "<=", np.where(bounded, 0.0, np.inf), remedy)


def add_minimum(
    builder: Builder,
    name: str,
    load: Sequence[Term],
    least: np.ndarray,
    switch: np.ndarray,
    remedy: Remedy | None = None,
) -> None:
    """The load is at least `least` where the binary `switch` is on."""
    binding = np.where(np.broadcast_to(least, switch.shape) > 0, 0.0, -np.inf)
    builder.rule(name, [*load, each(switch, -least)], ">=", binding, remedy)
