"""Sites that open in at most one of several sizes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from optimizer.core.errors import InputError, Problem, quoted
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.arrays import find, summed
from optimizer.modeling.builder import Builder, Term, each, in_one_row
from optimizer.modeling.causes import links
from optimizer.modeling.plan_rows import plan_rows
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network
from optimizer.tables.schema import Column, Table, name_key, number, reference

# Flows from a solver may pass a capacity by this share of it.
_ROUNDING = 1e-7


def sizes_table(roles: tuple[str, ...], capacity_help: str, *values: Column) -> Table:
    columns = (
        reference("facility", "facilities", "A site that could open.", roles=roles),
        name_key("size", "The size's name, such as small or large."),
        number("fixed_cost", "Paid for opening the site in this size.", "money"),
        number("capacity", capacity_help, "units"),
        *values,
    )
    return Table("sizes", "The sizes in which each site can open. Without one, it cannot.", columns)


def required_column(roles: tuple[str, ...]) -> Column:
    """For `facilities`. The functions here honour it where a model declares it."""
    return Column("required", "flag", "Whether the site must open.", default=False, for_roles=roles)


def sites_table(roles: tuple[str, ...]) -> Table:
    """The plan table that says which sites open."""
    columns = (
        reference("facility", "facilities", "The site.", roles=roles),
        reference("size", "sizes", "The size in which it opens."),
    )
    return Table("sites", "The sites that open. Without a row, a site stays closed.", columns)


@dataclass(frozen=True)
class Sizes:
    """The entries of `sizes`, sorted by facility. A design is a boolean array over them."""

    facility: np.ndarray
    size: np.ndarray
    fixed_cost: np.ndarray
    capacity: np.ndarray
    # By facility.
    required: np.ndarray

    @property
    def facilities(self) -> int:
        return len(self.required)

    def __len__(self) -> int:
        return len(self.facility)

    def by_facility(self, values: Any) -> np.ndarray:
        """Sum over each facility's sizes: `by_facility(design * capacity)` is what is open."""
        return summed((self.facilities,), (self.facility,), values)

    @property
    def can_open(self) -> np.ndarray:
        """By facility: whether it has a size."""
        return self.by_facility(1) > 0

    @cached_property
    def largest(self) -> np.ndarray:
        """The design that opens every site in its largest size."""
        return self.cheapest(np.full(self.facilities, np.inf), self.fixed_cost)

    @cached_property
    def largest_capacity(self) -> np.ndarray:
        """By facility."""
        return self.by_facility(self.largest * self.capacity)

    def holding(self, load: np.ndarray, cost: np.ndarray) -> np.ndarray:
        """Each size's cost, or inf where it cannot hold the load, whose last axis is facility."""
        return np.where(load[..., self.facility] <= self.capacity * (1 + _ROUNDING), cost, np.inf)

    def cheapest(self, load: np.ndarray, cost: np.ndarray) -> np.ndarray:
        """Designs with every site in the cheapest size that holds its load, or else its largest."""
        keys = np.broadcast_arrays(cost, -self.capacity, self.holding(load, cost), self.facility)
        first = np.lexsort(keys)[..., np.unique(self.facility, return_index=True)[1]]
        design = np.zeros(keys[0].shape, dtype=bool)
        np.put_along_axis(design, first, True, axis=-1)
        return design


def sizes_of(network: Network) -> Sizes:
    sizes, facilities = network.expanded("sizes"), network.expanded("facilities")
    required = facilities.columns.get("required", np.zeros(len(facilities), dtype=bool))
    return Sizes(sizes["facility"], sizes["size"], sizes["fixed_cost"], sizes["capacity"], required)


@dataclass(frozen=True)
class Sites:
    """Binaries: `opened` by entry of the sizes, and `is_open` by facility."""

    sizes: Sizes
    opened: np.ndarray
    is_open: np.ndarray


def add_sites(builder: Builder, sizes: Sizes) -> Sites:
    """A site opens in at most one size, and a required site in exactly one."""
    opened = builder.variables("open", np.ones(len(sizes)), whole=True)
    is_open = builder.variables("site", sizes.can_open, whole=True)
    by_site = [Term((sizes.facility,), opened), each(is_open, -1)]
    builder.rule("one_size", by_site, "==", np.zeros(sizes.facilities))
    builder.rule("required", [each(is_open)], ">=", np.where(sizes.required, 1, -np.inf))
    return Sites(sizes, opened, is_open)


def add_size_capacity(
    builder: Builder, name: str, load: Term, sites: Sites, most: np.ndarray
) -> None:
    """The load, by facility and period, fits the size that opens. No load can pass `most`."""
    cells = (sites.sizes.facility[:, None], np.arange(most.shape[1]))
    room = Term(
        cells, sites.opened[:, None], -np.minimum(sites.sizes.capacity[:, None], most[cells])
    )
    builder.rule(name, [load, room], "<=", np.zeros(most.shape))


def add_cover(builder: Builder, name: str, sites: Sites, among: np.ndarray, load: float) -> None:
    """The facilities in `among` must open enough capacity to hold `load` between them.

    The flows imply this, but the solver draws far better cuts from a row of binaries alone.
    """
    share = np.minimum(sites.sizes.capacity / (load * (1 - 1e-9)), 1) * among[sites.sizes.facility]
    builder.rule(name, in_one_row([(sites.opened, share)]), ">=", 1)


def sizeless(network: Network, sentence: str) -> Iterator[Cause]:
    """A cause for each required site that has no size. The sentence follows its name."""
    sizes, names = sizes_of(network), network.names("facilities")
    for site in np.flatnonzero(sizes.required & ~sizes.can_open):
        rows = (*links(network, "facilities", "required", site), RowLink("sizes"))
        yield Cause("required", f"{names[site]} {sentence}", None, rows)


def design_of(network: Network, sites: Expanded) -> np.ndarray:
    """The design that a plan's `sites` table states."""
    sizes = network.expanded("sizes")
    entries = find(sizes, sites["facility"], sites["size"])
    problems = [
        Problem("sites", row, "size", f"{quoted(site['facility'])} has no such size.")
        for site, row, entry in zip(
            sites.records(), sites.row_numbers.tolist(), entries, strict=True
        )
        if entry < 0
    ]
    if problems:
        raise InputError(problems)
    return np.isin(np.arange(len(sizes)), entries)


def size_faults(network: Network, design: np.ndarray) -> Iterator[Cause]:
    sizes, names = sizes_of(network), network.names("facilities")
    opened = sizes.by_facility(design).astype(int)
    for site in np.flatnonzero(sizes.required & (opened == 0)):
        yield Cause("required", f"{names[site]} is required but does not open.")
    for site in np.flatnonzero(opened > 1):
        message = f"{names[site]} opens in {opened[site]} sizes at once."
        yield Cause("one_size", message, float(opened[site] - 1))


def site_rows(network: Network, design: np.ndarray, **values: np.ndarray) -> list[dict[str, Any]]:
    """A plan's `sites` table. Further columns are given by entry of `sizes`."""
    sizes = sizes_of(network)
    columns = {"facility": sizes.facility, "size": sizes.size, **values}
    return plan_rows(network, **{name: cells[design] for name, cells in columns.items()})
