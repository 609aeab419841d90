"""Which rows a change is for: by the names in their keys, or by a facility's role or group."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from optimizer.analysis.schedules import outline_of
from optimizer.tables.network import Network
from optimizer.tables.schema import Column, Schema, Table

Where = Mapping[str, Sequence[Any]]
_TRAITS = ("role", "group")


@dataclass(frozen=True)
class Filter:
    name: str
    # The key column that it narrows.
    key: Column
    # "role" or "group" where it goes by that column of facilities, and not by name.
    trait: str = ""

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()


def holds_facilities(table: Table, key: Column) -> bool:
    return "facilities" in (table.name, *key.refers_to)


def filters_of(schema: Schema, table: Table) -> dict[str, Filter]:
    traits = [name for name in _TRAITS if name in schema.by_name["facilities"].by_name]
    filters = []
    for key in table.keys:
        filters.append(Filter(key.name, key))
        prefix = "" if table.name == "facilities" else f"{key.name}_"
        filters += [
            Filter(prefix + trait, key, trait) for trait in traits if holds_facilities(table, key)
        ]
    return {each.name: each for each in filters}


def traits_of(network: Network, trait: str) -> dict[str, Any]:
    """Each facility's role, or its group."""
    facilities = network.expanded("facilities")
    if trait not in facilities.columns:
        return {}
    return dict(zip(network.names("facilities"), facilities[trait], strict=True))


def names_for(network: Network, table: Table, narrowing: Filter) -> list[Any]:
    """All that the filter may name in this network."""
    key = narrowing.key
    names = [name for name in network.expanded(table.name).labels[key.name] if name is not None]
    if key.kind == "text":
        # A site count is for a role or a group, whether or not it has a row yet.
        role_of = traits_of(network, "role")
        groups = traits_of(network, "group").items()
        held = [group for name, group in groups if group and role_of[name] in key.roles]
        return list(dict.fromkeys([*key.roles, *held, *(plain(key, name) for name in names)]))
    if key.roles:
        role_of = traits_of(network, "role")
        names = [name for name in names if role_of.get(name, key.roles[0]) in key.roles]
    if narrowing.trait:
        trait_of = traits_of(network, narrowing.trait)
        return [each for each in dict.fromkeys(map(trait_of.get, names)) if each]
    return names


def partners_of(network: Network) -> list[str]:
    """Those that a change may require or exclude."""
    return outline_of(network).partners


def plain(key: Column, name: Any) -> Any:
    """A site count's group may be a role, in any case."""
    is_role = key.kind == "text" and name.casefold() in key.roles
    return name.casefold() if is_role else name


@dataclass(frozen=True)
class Selection:
    """For each key that matters, whether each of its labels passes."""

    # A row must pass every one of `each`, and one of `either` if there are any.
    each: dict[str, np.ndarray]
    either: dict[str, np.ndarray] | None

    @property
    def keys(self) -> set[str]:
        return {*self.each, *(self.either or ())}

    def of(self, codes: Mapping[str, np.ndarray]) -> np.ndarray:
        chosen = np.ones(len(next(iter(codes.values()))), dtype=bool)
        for key, passes in self.each.items():
            chosen &= passes[codes[key]]
        if self.either is not None:
            chosen &= np.any([passes[codes[key]] for key, passes in self.either.items()], axis=0)
        return chosen


def select(
    network: Network, table: Table, labels: Mapping[str, list[Any]], where: Where, only: str = ""
) -> Selection:
    filters, each = filters_of(network.schema, table), dict[str, np.ndarray]()

    def passing(narrowing: Filter, names: Collection[Any]) -> np.ndarray:
        key = narrowing.key
        wanted = {plain(key, name) for name in names}
        if narrowing.trait:
            trait_of = traits_of(network, narrowing.trait)
            return np.array([trait_of.get(name) in wanted for name in labels[key.name]], bool)
        return np.array([plain(key, name) in wanted for name in labels[key.name]], bool)

    for name, names in where.items():
        key = filters[name].key.name
        each[key] = passing(filters[name], names) | each.get(key, False)
    if not only:
        return Selection(each, None)
    either = {}
    for column in table.keys:
        traits = ("", *_TRAITS) if holds_facilities(table, column) else ("",)
        passes = np.any([passing(Filter("", column, trait), [only]) for trait in traits], axis=0)
        if passes.any():
            either[column.name] = passes
    return Selection(each, either)
