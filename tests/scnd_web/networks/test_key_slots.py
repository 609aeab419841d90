"""A change to a schema must never change what stored rows mean."""

import json
from pathlib import Path

import pytest
from django.core.exceptions import ImproperlyConfigured

from optimizer.tables.schema import Table, reference
from scnd_web.networks.key_slots import KEY_SLOTS
from scnd_web.networks.layout import layouts, table_layout

# For each table as release d296f99 stored it: its Django model, and the field of each column.
RELEASED = json.loads(Path(__file__).with_name("released_layouts.json").read_text())


def table_of(*columns):
    return Table("trips", "", tuple(reference(name, "facilities", "") for name in columns))


@pytest.mark.parametrize("model", RELEASED)
def test_every_released_column_is_stored_where_it_was(model):
    for table, (stored_in, fields) in RELEASED[model].items():
        layout = layouts(model)[table]
        assert layout.model.__name__ == stored_in
        assert fields.items() <= (layout.references | layout.fields).items(), table
        # A column that was in `cells` must not move to a field.
        assert layout.fields.keys() <= fields.keys(), table


@pytest.mark.parametrize("model", KEY_SLOTS)
def test_a_model_with_pins_pins_every_reference(model):
    for table, layout in layouts(model).items():
        in_keys = {name for name, field in layout.references.items() if field.startswith("key")}
        assert in_keys <= set(KEY_SLOTS[model].get(table, ())), f"Add {table} to KEY_SLOTS."


def test_pinned_references_keep_their_keys_when_columns_move_come_and_go():
    layout = table_layout(table_of("via", "to", "start"), pinned=("start", "dropped", "to"))
    assert layout.references == {"start": "key1", "to": "key3", "via": "key4"}


def test_a_table_with_no_pins_takes_the_keys_in_order():
    assert table_layout(table_of("to", "start"), ()).references == {"to": "key1", "start": "key2"}
    with pytest.raises(ImproperlyConfigured, match="too few keys for trips"):
        table_layout(table_of(*"abcdefg"), ())
