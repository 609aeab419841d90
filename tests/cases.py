"""Networks for tests: small ones kept here, and larger or public ones from beside the checkout."""

import json
import os
from pathlib import Path

import pytest

import optimizer

DATA = Path(__file__).parent / "data"
SHARED = Path(__file__).parents[2] / "shared"


def shared_path(name):
    """A file such as "public/cap41.json". Without it the test skips, or in CI fails."""
    if not (SHARED / name).exists():
        if os.environ.get("REQUIRE_REFERENCE_DATA"):
            pytest.fail(f"reference data {name} is missing, and REQUIRE_REFERENCE_DATA is set")
        pytest.skip(f"reference data {name} is not beside this checkout")
    return SHARED / name


def case_path(name):
    kept = DATA / f"{name}.json"
    return kept if kept.exists() else shared_path(f"cases/{name}.json")


def case_document(name):
    return json.loads(case_path(name).read_text())


def case(name):
    return optimizer.parse(case_document(name))


def expected(name):
    """A case's best values, from a separate implementation."""
    return case_document("expected")[name]


def two_producers():
    """A contracts network small enough to solve by hand.

    Shop needs 10 fridges in Jan and in Feb, through Hub (sign 5, 1 a unit). A producer ships all
    10 or nothing. Thrift: sign 10, cancel 3, 2 a unit, agility 0.2, values 0.5. Swift: sign 20,
    cancel 4, 5 a unit, agility 0.9, values 0.6; it is excluded in Jan. So there are two plans:

        Thrift, Thrift: cost 5 + 20 + 10 + 40 = 75,               agility 4,  values 10
        Thrift, Swift:  cost 5 + 20 + 10 + 20 + 3 + 20 + 50 = 128, agility 11, values 11
    """
    return {
        "format": 1,
        "model": "contracts",
        "name": "Two producers",
        "settings": {},
        "tables": {
            "periods": [{"name": "Jan"}, {"name": "Feb"}],
            "products": [{"name": "Fridge"}],
            "facilities": [
                {"name": "Thrift", "role": "producer", "min_shipment": 10},
                {"name": "Swift", "role": "producer", "min_shipment": 10},
                {"name": "Hub", "role": "distributor"},
                {"name": "Shop", "role": "customer"},
            ],
            "contract_terms": [
                {"facility": "Thrift", "sign_cost": 10, "cancel_cost": 3},
                {"facility": "Swift", "sign_cost": 20, "cancel_cost": 4},
                {"facility": "Swift", "period": "Jan", "rule": "excluded"},
                {"facility": "Hub", "sign_cost": 5},
            ],
            "capabilities": [
                {"facility": "Thrift", "agility": 0.2, "values": 0.5},
                {"facility": "Swift", "agility": 0.9, "values": 0.6},
                {"facility": "Hub"},
            ],
            "lanes": [
                {"origin": "Thrift", "destination": "Hub", "unit_cost": 2},
                {"origin": "Swift", "destination": "Hub", "unit_cost": 5},
                {"origin": "Hub", "destination": "Shop", "unit_cost": 1},
            ],
            "demand": [{"customer": "Shop", "quantity": 10}],
        },
    }
