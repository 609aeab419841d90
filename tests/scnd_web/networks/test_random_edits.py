"""Checking only the rows near an edit must agree with checking the whole network."""

import copy
import random

import optimizer
from optimizer.core.errors import InputError
from scnd_web.networks import scope, services
from scnd_web.networks.editing import Change, edit_rows
from scnd_web.networks.layout import layouts

CELLS = {
    "origin": ["Thrift", "Swift", "Thrift", "Hub"],
    "destination": ["Hub", "Hub", "Hub", "Shop"],
    "product": [None, "Fridge"],
    "period": [None, "Jan", "Feb"],
    "unit_cost": [None, 1, 2],
    "delay_days": [None, 3],
}


def is_valid(document):
    lanes = document["tables"]["lanes"]
    keys = {tuple(row.get(key) for key in list(CELLS)[:4]) for row in lanes}
    try:
        optimizer.parse(document)
    except InputError:
        return False
    return len(keys) == len(lanes)


def test_an_edit_is_accepted_exactly_when_the_whole_network_is_valid(network, monkeypatch):
    monkeypatch.setattr(scope, "SMALL_TABLE", 0)
    draw, accepted = random.Random(16), 0
    edit_rows(network, "products", [Change(cells={"name": "Stove"})])
    document = services.load_document(network)
    ids = [row.pk for row in layouts("contracts")["lanes"].rows(network.edition.pk)]
    for _ in range(60):
        wanted, at = copy.deepcopy(document), draw.randrange(len(ids))
        lanes, cells = wanted["tables"]["lanes"], {n: draw.choice(v) for n, v in CELLS.items()}
        kind = draw.choice(["add", "add", "change", "delete"][: 3 + (len(ids) > 1)])
        if kind == "add":
            change = Change(cells=cells)
            lanes.append(cells)
        elif kind == "change":
            change = Change(ids[at], dict(draw.sample(sorted(cells.items()), 2)))
            lanes[at] |= change.cells
        else:
            change = Change(ids[at])
            del lanes[at]
        try:
            (pk,) = edit_rows(network, "lanes", [change])
        except InputError:
            assert not is_valid(wanted)
            continue
        assert is_valid(wanted)
        document, accepted = optimizer.parse(wanted).to_document(), accepted + 1
        ids = [*ids, pk] if kind == "add" else [i for i in ids if kind == "change" or i != pk]
    assert services.load_document(network) == document
    assert 10 < accepted < 50
