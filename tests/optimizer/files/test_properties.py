"""Whatever a file holds, a reader gives a result or an InputError, and writers lose nothing."""

import json
from contextlib import suppress
from functools import cache

import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

import optimizer
from optimizer import InputError, files, model_files
from optimizer.models.contracts.schema import DEMAND
from tests.cases import two_producers
from tests.support.saved_workbook import xlsb
from tests.support.sheets import (
    SAVED_FILES,
    SHEETS,
    csv_zip,
    network_of,
    unzipped,
    workbook,
    zipped,
)

NETWORK = optimizer.parse(two_producers())
NAMES = {"facilities": ["C1"], "periods": ["T1", "T2"]}
PIECES = [b'"', b",", b";", b"\n", b"\0", b"\xff", b"<", b"/>", b"-", b"9" * 30, b"NaN", b"[", b"}"]
DAMAGE = st.lists(
    st.tuples(
        st.integers(0, 10**6), st.integers(0, 6), st.sampled_from(PIECES) | st.binary(max_size=3)
    ),
    min_size=1,
    max_size=3,
)
CELLS = st.sampled_from(
    [cell for rows in SHEETS.values() for row in rows for cell in row]
    + [None, True, "", "1,234", "1/3", "=A1", "#N/A", "۱۲", "1e400", "Jan-27", "5%", "$", -1, 1e300]
    + ["Total", "=SUM(C1:C3)", "-", "1405/13/01", "keep_as_is", "c1", 0, 15]
)
VALUES = st.recursive(
    CELLS | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(CELLS.map(str), inner, max_size=3),
    max_leaves=5,
)


def examples(count):
    quiet = {"deadline": None, "database": None, "suppress_health_check": list(HealthCheck)}
    return settings(max_examples=count, derandomize=True, **quiet)


def read_every_way(data):
    readers = (
        lambda: model_files.network_bytes(model_files.read_network(data).network, "json"),
        lambda: files.read_table(data, DEMAND, names=NAMES),
        lambda: model_files.read_plans(data, NETWORK),
        lambda: files.load_json(data),
        lambda: files.read_pasted(
            data[:200].decode("latin-1"), DEMAND, list(DEMAND.by_name), NAMES
        ),
    )
    for reader in readers:
        try:
            reader()
        except InputError as error:
            assert error.problems and str(error).encode()


def damaged(data, damage):
    for position, length, piece in damage:
        start = position % (len(data) + 1)
        data = data[:start] + piece + data[start + length :]
    return data


@cache
def sample(kind):
    return {
        "json": model_files.network_bytes(NETWORK, "json"),
        "zip": csv_zip(),
        "xlsx": (SAVED_FILES / "planner.xlsx").read_bytes(),
        "xls": (SAVED_FILES / "planner.xls").read_bytes(),
        "ods": (SAVED_FILES / "planner.ods").read_bytes(),
        "xlsb": xlsb(),
    }[kind]


@examples(60)
@given(st.binary(max_size=60) | st.text(max_size=60).map(str.encode))
def test_any_bytes(data):
    read_every_way(data)


@pytest.mark.parametrize("kind", ["json", "zip", "xlsx", "xls"])
@examples(30)
@given(DAMAGE)
def test_a_damaged_file(kind, damage):
    read_every_way(damaged(sample(kind), damage))


@pytest.mark.parametrize("kind", ["zip", "xlsx", "ods", "xlsb"])
@examples(30)
@given(st.integers(0, 100), DAMAGE)
def test_a_damaged_member(kind, which, damage):
    members = unzipped(sample(kind))
    names = [name for name in members if kind != "ods" or name == "content.xml"]
    name = names[which % len(names)]
    read_every_way(zipped(members | {name: damaged(members[name], damage)}))


@examples(30)
@given(
    st.sampled_from(list(SHEETS)), st.lists(st.lists(CELLS, max_size=4), max_size=4), st.booleans()
)
def test_any_cells(name, rows, keep_header):
    rows = SHEETS[name][:keep_header] + rows
    read_every_way(workbook(**{name: rows}))
    read_every_way(csv_zip(**{name: "\n".join(";".join(map(str, row)) for row in rows)}))


@examples(60)
@given(st.sampled_from(["format", "model", "name", "settings", "tables", "plans", "row"]), VALUES)
def test_any_value_in_a_document(part, value):
    document = two_producers()
    if part == "row":
        document["tables"]["demand"] = [value, {"customer": value, "quantity": value}]
    else:
        document[part] = value
    read_every_way(json.dumps(document).encode())


@examples(10)
@given(st.lists(st.text(min_size=1, max_size=8), min_size=1, max_size=6), st.floats(0, 1e14))
def test_any_names_and_numbers_survive_every_format(names, cost):
    document = two_producers()
    document["tables"]["lanes"][0]["unit_cost"] = cost
    for name in names:
        with suppress(InputError):
            optimizer.parse({"model": "contracts", "name": name})
            document["name"] = name
            document["tables"]["products"].append({"name": name})
    network = optimizer.parse(document)
    for format in ("json", "xlsx", "zip"):
        assert (
            network_of(model_files.network_bytes(network, format)).to_document()
            == network.to_document()
        )


@examples(25)
@given(
    st.lists(
        st.tuples(
            st.sampled_from(["Shop", "Total"]),
            st.sampled_from([None, "Fridge", "fridge", "Sum"]),
            st.sampled_from([None, "Jan", "Feb", "Mar"]),
            st.sampled_from([0, 10, 20, 30, 60]),
        ),
        max_size=6,
        unique_by=lambda row: row[:3],
    ),
    st.permutations(["Jan", "Feb", "Mar"]),
)
def test_rows_that_look_like_slips_survive_an_export(orders, periods):
    document = two_producers()
    tables, columns = document["tables"], ("customer", "product", "period", "quantity")
    tables["periods"] = [{"name": name} for name in periods]
    tables["products"] += [{"name": "fridge"}, {"name": "Sum"}]
    tables["facilities"].append({"name": "Total", "role": "customer"})
    tables["demand"] = [dict(zip(columns, row, strict=True)) for row in orders + orders[:1]]
    with suppress(InputError):  # Two equally general rows may disagree.
        document = optimizer.parse(document)
    assume(isinstance(document, optimizer.Network))
    assert network_of(model_files.network_bytes(document, "zip")).tables == document.tables
