"""Sheets of a planner's own, read into a small network."""

import io

import openpyxl
import pytest

import optimizer
from optimizer import InputError
from optimizer.files import mapping


def network(model="contracts", settings=None, **tables):
    """A plant, a hub and two shops. A table of names may be given as a list of them."""
    roles = {"Works": "producer", "Hub": "distributor", "Leeds": "customer", "York": "customer"}
    usual = {
        "periods": ["Jan", "Feb"],
        "products": ["Fridge"],
        "facilities": [{"name": name, "role": role} for name, role in roles.items()],
    }
    rows = {
        name: [row if isinstance(row, dict) else {"name": row} for row in given]
        for name, given in ((usual if model == "contracts" else {}) | tables).items()
    }
    return optimizer.parse({"model": model, "settings": settings or {}, "tables": rows})


def empty():
    return network(periods=[], products=[], facilities=[])


def xlsx(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book.active)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def book_of(content, into, name="export"):
    """`content` is CSV text, a workbook's bytes, or the rows of its one sheet."""
    if isinstance(content, list):
        content = xlsx(export=content)
    data = content.encode() if isinstance(content, str) else content
    return mapping.open_book(data, into.schema, name)


def mapped(content, *feeds, into=None):
    into = into or network()
    parsed = mapping.parse_mapping({"feeds": list(feeds)}, into.schema)
    return mapping.apply_mapping(book_of(content, into), parsed, into.schema, into.to_document())


def rows(outcome, table):
    """Each row's filled cells, in the order of the table's columns."""
    return [tuple(row.values()) for row in outcome.network.rows(table)]


def notes(outcome):
    return "\n".join(map(str, outcome.notes))


def problems(content, *feeds, into=None):
    with pytest.raises(InputError) as caught:
        mapped(content, *feeds, into=into)
    return [str(problem) for problem in caught.value.problems]


def guessed(content, into=None, name="export", **known):
    into = into or network()
    book = book_of(content, into, name)
    feeds = mapping.guess_mapping(book, into.schema, into.to_document(), **known)
    return mapping.mapping_document(feeds)["feeds"]
