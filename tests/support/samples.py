"""A real address for every route, and the valid requests that no link or plain form gives."""

import json

from django.test import Client

from scnd_web.accounts import services as accounts
from scnd_web.accounts.models import User
from scnd_web.imports.models import HeldFile
from scnd_web.networks.models import PendingImport
from tests.scnd_web.networks.full_network import full_network
from tests.support.crawling import Request, routes
from tests.support.private import SECRET, private_network
from tests.support.runs import work_off
from tests.support.staged import eleven_plans

_DEMAND = "Customer,Period,Quantity\nShop,Jan,8"
_SALES = "Sold to,Date,Pallets\nShop,Jan,8"
_FLOWS = "Origin,Destination,Product,Period,Quantity\nHub,Shop,Fridge,Jan,10"
_CHANGES = [
    {"action": "scale", "target": "demand.quantity", "value": 2, "where": {"customer": ["Shop"]}},
    {"action": "exclude", "partner": "Swift"},
]
_FEED = {"table": "demand", "map": {"customer": "Sold to", "quantity": "Pallets"}}


def _person(role):
    # With no password, the admin leaves the link to the first admin's page open.
    return User.objects.filter(username=role).first() or User.objects.create_user(role, role=role)


class Samples:
    """The network of `private_network`, furnished further, as an admin's `client` sees it."""

    def __init__(self):
        self.admin, self.client = _person("admin"), Client()
        self.client.force_login(self.admin, accounts.PASSWORD_BACKEND)
        _, self._real = private_network(_person)
        self._patterns = {name: pattern for name, pattern, _ in routes()}
        self._special = {}
        self._furnish()
        work_off()

    def address(self, route, table="lanes"):
        pattern = self._patterns[route].replace("<slug:table>", table)
        return self._special.get(route) or self._real(pattern)

    def request(self, method, route, body=None, *, table="lanes", file=None, **fields):
        listed = {name: each if isinstance(each, list) else [each] for name, each in fields.items()}
        pairs = tuple((name, str(value)) for name in listed for value in listed[name])
        return Request(method, self.address(route, table), pairs, file, body)

    def _sent(self, *arguments, **options):
        answer = self.request(*arguments, **options).send(self.client)
        assert answer.status_code < 400, answer.text
        return answer

    def _id(self, route):
        return int(self.address(route).split("/")[-2])

    def _furnish(self):
        def ids(table):
            return [
                row["id"] for row in self._sent("get", "api:table", table=table).json()["results"]
            ]

        places = [
            {"id": row, "cells": {"latitude": 50 + number, "longitude": 8}}
            for number, row in enumerate(ids("facilities"))
        ]
        self._sent("patch", "api:table", {"changes": places}, table="facilities")
        self._sent("post", "api:table", {"objective": "values", "name": "Trust"}, table="criteria")
        variant = self._sent("post", "api:run-variants", {"demand_change": 10}).json()["id"]
        self._sent("put", "api:mapping", {"name": "Sales", "mapping": {"feeds": [_FEED]}})
        self._sent("patch", "api:scenario", {"changes": _CHANGES})
        self._sent("post", "api:scenario-runs", {"options": {"points": 2}})
        edit = self._sent("get", "api:history").json()["results"][1]["id"]
        entry = f"{self.address('networks:history')}{edit}/"
        self._sent("put", "api:plan-shortlist", {})
        self._sent("post", "imports:table", table="demand", file=_DEMAND, mode="merge")
        self._sent("post", "imports:network", file=_SALES, map="")
        self.full = self._sent("post", "api:networks", full_network()).json()["id"]
        self.plans = [plan["id"] for plan in self._sent("get", "api:run-plans").json()["results"]]
        erased = self._sent("post", "api:network-copy", {}).json()["id"]
        self.client.delete(f"/api/v1/networks/{erased}/")
        accounts.issue_token(self.admin)
        link = self._sent("post", "api:expert-link", {}).json()["url"]
        self._special = {
            "accounts:setup": accounts.setup_path(),
            "accounts:set-password": self.client.get(accounts.password_path(_person("viewer"))).url,
            "accounts:revoke-token": f"/account/tokens/{self.admin.tokens.last().pk}/revoke/",
            "accounts:person": f"/people/{_person('viewer').pk}/",
            "accounts:team": f"/teams/{accounts.team_named('South').pk}/",
            "api:deleted-network": f"/api/v1/networks/deleted/{erased}/",
            "api:history-rows": f"/api/v1{entry}tables/facilities/",
            "api:history-undo": f"/api/v1{entry}undo/",
            "networks:history-entry": entry,
            # The first run holds a chosen plan, and so cannot be deleted.
            "api:run": f"/api/v1/runs/{variant}/",
            "runs:delete": f"/runs/{variant}/delete/",
            "experts:questionnaire": link[link.index("/q/") :],
            "imports:accept": f"/networks/imports/{PendingImport.objects.get().pk}/",
            "imports:map": f"/networks/imports/{HeldFile.objects.get().pk}/map/",
        }

    def of_pages(self):
        """What scripts send, uploads, and the steps that follow a filled form."""
        ask, row = self.request, self._id("api:table-row")
        change = {"id": row, "cells": {"unit_cost": "3"}, "was": {"unit_cost": 2}}
        answer = {"objective": "values", "criterion": "Trust", "product": ""}
        answer |= {"first": "Thrift", "second": "Swift", "ratio": "3"}
        filters = {"limit_cost": "50", "priority_cost": "20", "with": "Swift", "without": "Thrift"}
        terms = {"name": "Towns", "sites": "1", "running_cost": "9", "delivery_rate": "1"}
        terms |= {"source": "Lyon", "supply_rate": "1", "at:Springfield": "40,-89", "create": ""}
        scaling = {"action": "scale", "shape": "scale", "value": "5", "where": "customer=Shop"}
        cost = {"target": "lanes.unit_cost", "value": "4"}
        return [
            ask("get", "networks:rows", ordering="-unit_cost", **{"where.unit_cost": ">1"}),
            ask("post", "networks:save", {"changes": [change], "shown": [row], "also": ""}),
            ask("post", "networks:paste", {"text": "4", "columns": ["unit_cost"], "matrix": False}),
            ask("post", "networks:matrix", {"origin": ["Swift"], "destination": ["Hub"]}),
            ask("post", "networks:consequences", {"ids": [row]}),
            ask("post", "networks:move", {"id": row, "up": False}),
            ask("post", "experts:answers", **answer),
            ask("post", "experts:questionnaire", **answer),
            ask("post", "imports:upload", file=_SALES, model="contracts"),
            ask("post", "imports:network", file=_SALES),
            ask("post", "imports:table", table="demand", file=_DEMAND, mode="merge"),
            ask("post", "imports:accept", table="demand", team="North"),
            ask("post", "decisions:today", file=_FLOWS),
            ask("get", "decisions:narrowing", chart="flat", overlay="1", **filters),
            ask("post", "decisions:add-plan", best="agility", query="limit_cost=50"),
            ask("get", "decisions:compare", plan=self.plans),
            ask("post", "decisions:choose", note="The cheapest"),
            ask("post", "scenarios:preview", **scaling),
            ask("post", "scenarios:change", **scaling),
            ask("post", "scenarios:change", action="set", shape="set lanes.unit_cost", **cost),
            ask("post", "maps:customer-list", customers="Porto 8\nSpringfield 5", area="", **terms),
        ]

    def of_rest(self):
        """A valid body for each operation that takes one."""
        ask, row, run = self.request, self._id("api:table-row"), self._id("runs:detail")
        chosen = {"scenarios": [self._id("api:scenario")]}
        stress = chosen | {"plans": self.plans[:1], "losses": True, "gap": 0, "time_limit": 5}
        lane = {"origin": "Swift", "destination": "Hub", "period": "Jan", "unit_cost": 3}
        change = {"id": row, "cells": {"unit_cost": 3}, "was": {"unit_cost": 2}}
        feed = _FEED | {"scale": {"quantity": 2}, "set": {"period": "Jan"}, "range": "A1:C2"}
        mapping = {"name": "Orders", "mapping": {"feeds": [feed | {"header_row": 1, "sum": True}]}}
        options = {"method": "weighted", "points": 2, "gap": 0, "time_limit": 5, "seed": 1}
        options |= {"limits": {"cost": 50}, "weights": [1, 1, 1], "threads": 1, "label": "Run"}
        study = {"vary": ["demand.quantity"], "how": "scale", "values": [1, 2], "only": "Shop"}
        comparison = {"runs": [run], "methods": ["nsga2"], "presets": ["default"], "seeds": 1}
        best = {"limits": {"cost": 50}, "weights": [0, 1, 0], "with": ["Hub"], "without": ["Swift"]}
        what_if = {"require": ["Hub"], "exclude": ["Swift"], "demand_change": 5}
        flow = {"origin": "Hub", "destination": "Shop", "product": "Fridge", "quantity": 10}
        site = {"name": "Depot", "latitude": 51, "longitude": 9}
        small = eleven_plans() | {"tables": {"periods": [{"name": "Jan"}]}}
        return [
            ask("post", "api:networks", small | {"team": "North"}),
            ask("put", "api:network", small),
            ask("patch", "api:network", {"name": "Other", "settings": {"currency": "EUR"}}),
            ask("post", "api:network-copy", {"name": "Copy"}),
            ask("put", "api:network-team", {"team": "South"}),
            ask("post", "api:table", lane),
            ask("put", "api:table", [lane]),
            ask("put", "api:table", table="demand", file=_DEMAND),
            ask("patch", "api:table", {"changes": [change]}),
            ask("patch", "api:table-row", {"unit_cost": 3}),
            ask(
                "post",
                "api:import",
                file=_SALES,
                mapping=json.dumps({"feeds": [feed]}),
                save_as="S",
            ),
            ask("post", "api:import-guess", file=_SALES, table="demand", sheet="sheet"),
            ask("post", "api:mappings", mapping),
            ask("put", "api:mapping", {"name": "Sales", "mapping": {"feeds": [_FEED]}}),
            ask("post", "api:network-runs", options),
            ask("post", "api:run-additions", best),
            ask("post", "api:run-variants", what_if),
            ask("get", "api:run-comparison", plan=self.plans),
            ask("post", "api:plan-choose", {"note": "The cheapest"}),
            ask("post", "api:plan-next-horizon", {"name": "Next"}),
            ask("put", "api:current-plan", {"tables": {"flows": [flow]}}),
            ask("post", "api:erase-decisions", {"confirm": SECRET}),
            ask("post", "api:network-studies", study | {"title": "Study", "options": {"gap": 0}}),
            ask("post", "api:network-comparisons", comparison | {"options": {"points": 2}}),
            ask("post", "api:greenfield-sites", {"sites": [site], "like": "Hub"}),
            ask("post", "api:network-scenarios", {"name": "Growth", "changes": _CHANGES}),
            ask("patch", "api:scenario", {"name": "Growth"}),
            ask("post", "api:scenario-runs", chosen | {"options": {"points": 3}}),
            ask("post", "api:stress-tests", stress),
            Request("delete", f"/api/v1/networks/{self.full}/"),
        ]

    def of_tables(self):
        """A change of every column of every table of a contracts network."""
        for table, rows in full_network()["tables"].items():
            address = f"/api/v1/networks/{self.full}/tables/{table}/"
            stored, tried = self.client.get(address).json()["results"], set()
            for row, given in sorted(
                zip(stored, rows, strict=True), key=lambda both: -len(both[1])
            ):
                if cells := {name: cell for name, cell in given.items() if name not in tried}:
                    tried |= cells.keys()
                    yield Request("patch", f"{address}{row['id']}/", body=cells)
