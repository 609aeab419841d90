"""The views of a plan: its model's own or the default ones, and a map."""

from optimizer.core.results import Plan
from optimizer.modeling.standard_views import flow_diagram, listing, places, roles
from optimizer.modeling.views import Flows, Map, Selector, View
from optimizer.models import get_model
from optimizer.tables.network import Network


def plan_views(network: Network, plan: Plan) -> list[View]:
    views = list((get_model(network.model).presentation.views or _default_views)(network, plan))
    flows = next((view for view in views if isinstance(view, Flows)), None)
    if flows and not any(isinstance(view, Map) for view in views) and places(network):
        views.insert(views.index(flows) + 1, _map_of(network, flows))
    return views


def _default_views(network: Network, plan: Plan) -> list[View]:
    views: list[View] = []
    for table, rows in plan.tables.items():
        columns = rows[0].keys() if rows else set()
        selectors = [
            Selector(column, list(dict.fromkeys(row[column] for row in rows)), column != "scenario")
            for column in ("scenario", "period", "product")
            if column in columns
        ]
        if columns >= {"origin", "destination", "quantity"} and table == "flows":
            views.insert(0, flow_diagram(network, rows, *selectors, brief=True))
        views.append(listing(plan, table, get_model(network.model).plan_tables, *selectors))
    return views


def _map_of(network: Network, flows: Flows) -> Map:
    known = places(network)
    unplaced = len(network.names("facilities")) - len(known)
    return Map(
        name="map",
        title="Map",
        help="Larger markers and wider lines carry more."
        + (f" Facilities without coordinates ({unplaced:,}) are left out." if unplaced else ""),
        rows=flows.rows,
        selectors=flows.selectors,
        unit=flows.unit,
        apart=flows.apart,
        roles=roles(network),
        places=known,
    )
