"""Sites that open in at most one of several sizes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.core.errors import InputError, Problem, quoted
from optimizer.core.results import Cause
from optimizer.modeling.arrays import find, summed
from optimizer.modeling.common import named_rows
from optimizer.tables.expansion import Expanded
from optimizer.tables.network import Network
from optimizer.tables.schema import Column, Table, name_key, number, reference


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
    def largest(self) -> np.ndarray:
        """The design that opens every site in its largest size."""
        order = np.lexsort((self.fixed_cost, -self.capacity, self.facility))
        design = np.zeros(len(self), dtype=bool)
        design[order[np.unique(self.facility[order], return_index=True)[1]]] = True
        return design


def sizes_of(network: Network) -> Sizes:
    sizes, facilities = network.expanded("sizes"), network.expanded("facilities")
    required = facilities.columns.get("required", np.zeros(len(facilities), dtype=bool))
    return Sizes(sizes["facility"], sizes["size"], sizes["fixed_cost"], sizes["capacity"], required)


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
    keys = {
        "facility": ("facilities", sizes.facility[design]),
        "size": ("sizes", sizes.size[design]),
    }
    return named_rows(network, keys, **{name: cells[design] for name, cells in values.items()})
