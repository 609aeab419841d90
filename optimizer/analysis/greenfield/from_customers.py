"""A contracts network from a customer list and a few rates: cost against distance to customers."""

from collections.abc import Sequence
from dataclasses import dataclass

from optimizer.analysis.greenfield.candidates import GROUP
from optimizer.analysis.greenfield.customer_list import Customer
from optimizer.analysis.greenfield.proposals import propose
from optimizer.modeling.gazetteer import Town
from optimizer.solving import parse
from optimizer.tables.network import Network
from optimizer.tables.rows import Row

# A usual ratio of the distance by road to the geodesic.
DETOUR = 1.25


@dataclass(frozen=True)
class Terms:
    """Rates are for one unit and one km. Without a `source`, the sites have their own goods."""

    name: str
    sites: int
    running_cost: float
    delivery_rate: float
    source: Town | None = None
    supply_rate: float | None = None
    currency: str = ""


def first_network(
    customers: Sequence[Customer], points: Sequence[tuple[float, float]], terms: Terms
) -> Network:
    """`points` are the customers' coordinates."""
    facilities = [
        _facility(each.name, "customer", *point)
        | {"place": each.match.town and str(each.match.town)}
        for each, point in zip(customers, points, strict=True)
    ]
    role = "distributor" if terms.source else "producer"
    rules = [_rule(role, "customer", terms.delivery_rate)]
    if source := terms.source:
        name = f"Supply from {source.name}"
        facilities.insert(0, _facility(name, "producer", source.latitude, source.longitude))
        rules.append(_rule("producer", role, terms.supply_rate or 0))
    tables: dict[str, list[Row]] = {
        "periods": [{"name": "Year"}],
        "products": [{"name": "Goods"}],
        "facilities": facilities,
        "demand": [{"customer": each.name, "quantity": each.demand} for each in customers],
    }
    settings = {"objectives": "cost, distance", "whole_units": False, "currency": terms.currency}
    document = {"model": "contracts", "name": terms.name, "settings": settings, "tables": tables}
    sites = propose(parse(document), terms.sites)[-1].sites
    facilities += [
        _facility(s.name, role, s.latitude, s.longitude) | {"group": GROUP} for s in sites
    ]
    tables["capabilities"] = [
        {"facility": f["name"]} for f in facilities if f["role"] != "customer"
    ]
    tables["contract_terms"] = [
        {"facility": s.name, "keep_cost": terms.running_cost} for s in sites
    ]
    tables["lane_rules"] = rules
    return parse(document)


def _facility(name: str, role: str, latitude: float, longitude: float) -> Row:
    return {"name": name, "role": role, "latitude": latitude, "longitude": longitude}


def _rule(origin: str, destination: str, rate: float) -> Row:
    ends = {"origin_role": origin, "destination_role": destination}
    return ends | {"cost_per_distance": rate, "detour": DETOUR}
