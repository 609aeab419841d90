"""Where each column of a declared table is stored."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from graphlib import TopologicalSorter
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.db.models import F, Q

from optimizer.models import get_model
from optimizer.tables import Table
from scnd_web.networks import models
from scnd_web.networks.key_slots import KEY_SLOTS

_OWN_MODELS: dict[str, type[models.StoredRow]] = {
    "facilities": models.Facility,
    "products": models.Product,
    "periods": models.Period,
    "criteria": models.Criterion,
    "experts": models.Expert,
    "judgments": models.Judgment,
}


@dataclass(frozen=True, eq=False)
class Layout:
    table: Table
    model: Any
    # The field of each reference, and of each other column that has one. The rest are in `cells`.
    references: dict[str, str]
    fields: dict[str, str]

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def in_cells(self) -> list[str]:
        own = self.references | self.fields
        return [column.name for column in self.table.columns if column.name not in own]

    def rows(self, edition: int) -> Any:
        return self.model.objects.filter(edition=edition, table=self.name).order_by("position")

    def few(self, edition: int, test: Q) -> Any:
        """The rows that pass a test which few rows pass."""
        # Adding 0 keeps the database from scanning the whole table by its index of row order.
        rows = self.model.objects.filter(test).alias(of=F("edition") + 0)
        return rows.filter(of=edition, table=self.name).order_by("position")

    def picked(self, edition: int, ids: Collection[int]) -> Any:
        return self.few(edition, Q(pk__in=ids))

    def blank(self, column: str) -> Q:
        return Q((f"{self.references[column]}__isnull", True))

    def holding(self, column: str, names: Mapping[int, str], wanted: Collection[Any]) -> Q:
        """The rows whose reference is one of the wanted names."""
        ids = [pk for pk, name in names.items() if name in wanted]
        return Q((f"{self.references[column]}__in", ids))


@cache
def layouts(model: str) -> dict[str, Layout]:
    """Every table of a planning model, each after those that it refers to."""
    tables = get_model(model).schema.by_name
    needs = {
        name: [target for column in table.columns for target in column.refers_to]
        for name, table in tables.items()
    }
    pinned = KEY_SLOTS.get(model, {})
    return {
        name: table_layout(tables[name], pinned.get(name, ()))
        for name in TopologicalSorter(needs).static_order()
    }


def table_layout(table: Table, pinned: Sequence[str]) -> Layout:
    """References that are not pinned take the keys after those that are, in declared order."""
    model = _OWN_MODELS.get(table.name, models.Name if table.name_column else models.ParameterRow)
    present = [field.name for field in model._meta.fields]
    keys = [name for name in present if name.startswith("key")]
    slots, spare = dict(zip(pinned, keys, strict=False)), keys[len(pinned) :]
    own = set(present) - {field.name for field in models.StoredRow._meta.fields} - {"id", "name"}
    references: dict[str, str] = {}
    fields: dict[str, str] = {}
    for column in table.columns:
        if column is table.name_column:
            fields[column.name] = "name"
        elif column.name in own:
            (references if column.kind == "reference" else fields)[column.name] = column.name
        elif column.kind == "reference" and column.name in slots:
            references[column.name] = slots[column.name]
        elif column.kind == "reference":
            if not spare:
                raise ImproperlyConfigured(f"{model.__name__} has too few keys for {table.name}.")
            references[column.name] = spare.pop(0)
    return Layout(table, model, references, fields)
