"""A network's input at a glance: totals, where its sites and demand are, and its capacity."""

from collections import Counter
from typing import Any

import numpy as np

from optimizer.analysis.input_demand import (
    capacity_by_role,
    coordinates,
    demand_by_facility,
    demand_by_period,
)
from optimizer.modeling.views import Bars, Figure, Figures
from optimizer.tables.network import Network


def input_totals(network: Network) -> Figures:
    counts = Counter(network.expanded("facilities")["role"].tolist())
    roles = network.schema.by_name["facilities"].by_name["role"].choices
    figures = [Figure(f"{_label(role)}s", counts[role]) for role in roles if counts[role]]
    figures += [
        Figure(name.capitalize(), len(network.names(name)))
        for name in ("products", "periods")
        if name in network.schema.by_name
    ]
    figures.append(Figure("Demand", float(demand_by_period(network).sum()), "units"))
    return Figures(name="totals", title="Totals", figures=figures)


def placed_sites(network: Network) -> list[dict[str, Any]]:
    """The facilities that have coordinates, each with its demand over all periods."""
    columns = network.expanded("facilities")["role"], coordinates(network).tolist()
    rows = zip(
        network.names("facilities"), *columns, demand_by_facility(network).tolist(), strict=True
    )
    return [
        {"name": name, "role": role, "latitude": north, "longitude": east, "demand": demand}
        for name, role, (north, east), demand in rows
        if not np.isnan(north)
    ]


def demand_and_capacity(network: Network) -> Bars:
    periods = network.names("periods") if "periods" in network.schema.by_name else ["A year"]
    capacities = capacity_by_role(network)
    # In a closed loop, only the last tier handles what is demanded.
    if "returns" in network.expanded("facilities").columns:
        capacities = {role: each for role, each in capacities.items() if role == "distribution"}
    limited = {role: each for role, each in capacities.items() if np.isfinite(each).all()}
    series = {"Demand": demand_by_period(network)}
    series |= {f"Capacity of {_label(role).lower()}s": each for role, each in limited.items()}
    help = "All products together. Capacity is that of every candidate at once, at its largest."
    if others := [f"{_label(role).lower()}s" for role in capacities if role not in limited]:
        help += f" That of {' and '.join(others)} has no limit, in some period or all."
    return Bars(
        name="demand-and-capacity",
        title="Demand and capacity",
        help=help,
        unit="units",
        category_label="Period",
        stacked=False,
        rows=[
            {"category": period, "series": name, "value": value}
            for name, values in series.items()
            for period, value in zip(periods, values.tolist(), strict=True)
        ],
    )


def _label(role: str) -> str:
    is_activity = role in ("collection", "repair", "distribution", "disposal")
    return role.replace("_", " ").capitalize() + " centre" * is_activity
