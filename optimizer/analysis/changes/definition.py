"""A change to a network, and the check that makes one from what a person sent."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from optimizer.analysis.changes.filters import Filter, filters_of
from optimizer.analysis.changes.targets import FIXED, SETTINGS, changeable
from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.models import get_model
from optimizer.tables.cells import CellError, clean_cell
from optimizer.tables.schema import Column, Table, name_key, number

MOST_CHANGES, MOST_NAMES = 100, 2000
_FIELDS = {
    "scale": ("target", "value", "where"),
    "set": ("target", "value", "where"),
    "close": ("where",),
    "require": ("partner",),
    "exclude": ("partner",),
}
_FACTOR = number("value", "What to multiply by.", maximum=1e6)
_NAME = name_key("name", "A name, a role or a group.")


@dataclass(frozen=True)
class NetworkChange:
    action: str
    # For scale and set: "table.column" or "settings.name", and the factor or the new value.
    target: str = ""
    value: Any = None
    # For scale, set and close: in each key that is filtered, a row must have one of the names,
    # roles or groups.
    where: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    # For require and exclude.
    partner: str = ""
    # For a study: a name, role or group in any key, and whether blank cells stay blank.
    only: str = ""
    filled_only: bool = False

    def to_document(self) -> dict[str, Any]:
        cells = vars(self) | {"where": {name: [*names] for name, names in self.where.items()}}
        return {name: cells[name] for name in ("action", *_FIELDS[self.action])}

    def table(self, model: str) -> Table | None:
        """The table whose rows it filters."""
        place = "lanes" if self.action == "close" else self.target.partition(".")[0]
        return get_model(model).schema.by_name.get(place)


def actions_of(model: str) -> list[str]:
    spec = get_model(model)
    lacking = {
        "close": "lanes" not in spec.schema.by_name,
        "require": not spec.presentation.require,
    }
    return [action for action in _FIELDS if not lacking.get(action)]


def filters_for(model: str, change: NetworkChange) -> dict[str, Filter]:
    """Those that a change with this action and target may have."""
    if (table := change.table(model)) is None:
        return {}
    filters = filters_of(get_model(model).schema, table)
    if change.action == "close" and "closed" not in table.by_name:
        # Such a lane is closed by dropping its rows, so it closes for every product and period.
        ends = ("origin", "destination")
        return {
            name: replace(each, key=replace(each.key, roles=()))
            for name, each in filters.items()
            if each.key.name in ends
        }
    return filters


def parse_changes(given: object, model: str) -> list[NetworkChange]:
    """Raises InputError with every fault. Names are checked only when a change is applied."""
    if not isinstance(given, list | tuple):
        raise InputError([Problem("changes", None, None, "Give a list of changes.")])
    if len(given) > MOST_CHANGES:
        message = f"There are {len(given):,} changes; the limit is {MOST_CHANGES}."
        raise InputError([Problem("changes", None, None, message)])
    changes, problems = [], []
    for row, raw in enumerate(given, 1):
        cells: dict[str, Any] = {}
        faults = [Problem("changes", row, *fault) for fault in _read(raw, model, cells)]
        problems += faults
        changes += [] if faults else [NetworkChange(**cells)]
    if problems:
        raise InputError(problems)
    return changes


def _read(raw: object, model: str, cells: dict[str, Any]) -> Iterator[tuple[str | None, str]]:
    """Fills `cells`, and gives the column and message of each fault."""
    if not isinstance(raw, Mapping):
        yield None, "A change must map its fields to values."
        return
    actions = actions_of(model)
    if (action := raw.get("action")) not in actions:
        yield "action", f"Choose one of {', '.join(actions)}."
        return
    cells["action"], known = action, _FIELDS[action]
    for name in [name for name in raw if name not in ("action", *known)][:10]:
        message = f"A change to {action} has {', '.join(known)}, but no {quoted(name)}."
        yield quoted(name)[1:-1], message + suggestion(name, known)
    if "partner" in known:
        yield from _cell(cells, "partner", _NAME, raw.get("partner"))
        return
    if "target" in known:
        targets, name = changeable(model), raw.get("target")
        if not isinstance(name, str) or name not in targets:
            yield "target", _unknown_target(name, model)
            return
        cells["target"], target = name, targets[name]
        if action not in target.actions:
            yield "action", f"{target.label} takes only the action {target.actions[0]}."
            return
        column = _FACTOR if action == "scale" else target.columns[0]
        yield from _cell(cells, "value", column, raw.get("value"))
    yield from (("where", message) for message in _read_where(raw.get("where"), model, cells))


def _unknown_target(name: object, model: str) -> str:
    if name in FIXED:
        return f"{name} stays as it is, so that results can be compared. Copy the network instead."
    if not name:
        return f"Name a table's column as table.column, or a setting as {SETTINGS}.name."
    return f"{quoted(name)} cannot be changed.{suggestion(name, changeable(model))}"


def _cell(
    cells: dict[str, Any], name: str, column: Column, value: object
) -> Iterator[tuple[str, str]]:
    try:
        cells[name] = clean_cell(column, value)
    except CellError as error:
        yield name, str(error)
    else:
        if cells[name] is None:
            yield name, "This must be filled in."


def _read_where(where: object, model: str, cells: dict[str, Any]) -> Iterator[str]:
    if not isinstance(where := {} if where is None else where, Mapping):
        yield "Map each filter to a name, or to a list of names."
        return
    filters, cleaned = filters_for(model, NetworkChange(**cells)), {}
    for name in [name for name in where if name not in filters][:10]:
        yield (
            f"{quoted(name)} is not one of {', '.join(filters)}."
            if filters
            else "A setting has no rows to filter."
        )
    for name in [name for name in filters if name in where]:
        names = where[name] if isinstance(where[name], list | tuple) else [where[name]]
        column = _NAME if filters[name].trait else filters[name].key
        try:
            if len(names) > MOST_NAMES:
                raise CellError(f"The limit is {MOST_NAMES:,} names. Give them a group.")
            cleaned[name] = [*dict.fromkeys(clean_cell(column, each) for each in names)]
            if not names or None in cleaned[name]:
                raise CellError("Give a name, or leave the filter out to take every row.")
        except CellError as error:
            yield f"{name}: {error}"
    if cells["action"] == "close" and not where:
        yield "Say which lanes to close, such as by origin and destination."
    cells["where"] = cleaned


def with_new_names(
    change: NetworkChange, model: str, table: str, names: Mapping[str, str]
) -> NetworkChange:
    """The change once rows of `table` have been renamed, from each of `names` to its value."""
    own, where = change.table(model), dict(change.where)
    for name, narrowing in filters_for(model, change).items():
        introduces = own is not None and own.name == table and narrowing.key.kind == "name"
        if (
            name in where
            and not narrowing.trait
            and (introduces or table in narrowing.key.refers_to)
        ):
            where[name] = [*dict.fromkeys(names.get(each, each) for each in where[name])]
    renames = names if table == "facilities" else {}
    return replace(change, where=where, partner=renames.get(change.partner, change.partner))
