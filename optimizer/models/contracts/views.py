"""What a contracts plan shows. A view appears only where the network has what it is about."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from optimizer.core.results import Plan
from optimizer.modeling.arrays import picked
from optimizer.modeling.capacities import capacity_use
from optimizer.modeling.cost_to_serve import cost_to_serve_views
from optimizer.modeling.distance_bands import demand_by_distance
from optimizer.modeling.plan_rows import plan_rows
from optimizer.modeling.standard_views import flow_diagram, listing, own_tables, roles, selector
from optimizer.modeling.views import Bars, Field, Listing, Mark, Row, Timeline, View
from optimizer.models.contracts.capacities import Kinds, capacities_of
from optimizer.models.contracts.cost_to_serve import cost_to_serve
from optimizer.models.contracts.data import data_of
from optimizer.models.contracts.facts import Facts, facts_of
from optimizer.models.contracts.lanes import lanes_of
from optimizer.models.contracts.schema import PARTNERS, PLAN_TABLES
from optimizer.tables.network import Network

_MARKS = {
    "sign": Mark("start", "Sign"),
    "keep": Mark("on", "Keep"),
    "cancel": Mark("stop", "Cancel"),
}
_PARTS = {
    "sign": "Signing",
    "cancel": "Cancelling",
    "keep": "Running",
    "size": "Sizes",
    "work": "Making and handling",
    "transport": "Transport",
    "delay": "Delay",
    "holding": "Holding stock",
    "shortage": "Shortage",
}
# Signing, cancelling, transport and delay, for producers and for distributors.
_PAPERS_PARTS = 8
# The schedule leaves out the partners without a contract if there are more than this.
_MOST_IDLE_ROWS = 12


def views(network: Network, plan: Plan) -> list[View]:
    return list(_Views(network, plan).all())


class _Views:
    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan, self.data = network, plan, data_of(network)
        self.periods, self.modes = network.names("periods"), network.names("modes")
        self.period, self.product = selector(network, "period"), selector(network, "product")
        self.flow_selectors = [self.period, self.product]
        self.flow_selectors += [selector(network, "mode")] if self.modes else []

    @cached_property
    def facts(self) -> Facts:
        return facts_of(self.network, own_tables(self.network, self.plan, PLAN_TABLES))

    @cached_property
    def capacities(self) -> Kinds:
        return capacities_of(self.network, self.facts)

    def all(self) -> Iterator[View]:
        tables, data = self.plan.tables, self.data
        yield self.schedule()
        yield self.costs()
        yield from cost_to_serve_views(self.network, cost_to_serve(self.network, self.facts))
        yield from self.distances()
        if "emissions" in self.plan.objectives:
            yield from self.emissions()
        if len(data.sizes.facility) or np.isfinite(data.facility_capacity[data.partners]).any():
            yield self.capacity()
        yield from capacity_use(self.capacities, self.periods)
        # A material and what is made of it are different goods, and so are not summed.
        apart = ["product"] * bool(len(data.recipes.facility)) + ["mode"] * bool(self.modes)
        yield flow_diagram(self.network, self.flow_rows, *self.flow_selectors, apart=apart)
        if self.modes:
            yield self.by_period(self.flow_rows, "mode", "modes", "Units shipped by each mode")
        if "production" in tables:
            by = "product" if len(data.recipes.facility) else "facility"
            yield from self.quantities("production", "facility", "Units made", by)
        if "stock" in tables:
            yield from self.quantities("stock", "facility", "Stock at the end of each period")
        if "shortages" in tables:
            yield from self.quantities("shortages", "customer", "Demand not delivered")
        yield self.flows()

    def schedule(self) -> Timeline:
        role_of = roles(self.network)
        events = {(row["facility"], row["period"]): row for row in self.plan.tables["contracts"]}
        rows: list[Row] = [
            {
                "label": name,
                "group": f"{role.capitalize()}s",
                "marks": [_mark(events.get((name, period))) for period in self.periods],
            }
            for role in PARTNERS
            for name in role_of
            if role_of[name] == role
        ]
        active = [row for row in rows if any(row["marks"])]
        shown = rows if len(rows) - len(active) <= _MOST_IDLE_ROWS else active
        cancels = any(row["event"] == "cancel" for row in events.values())
        notes = [
            "A cancelled contract is no longer in force in the period that says Cancel." * cancels,
            f"Partners without a contract ({len(rows) - len(shown):,}) are left out."
            * (len(shown) < len(rows)),
        ]
        return Timeline(
            name="schedule",
            title="Contract schedule",
            help=" ".join(filter(None, notes)),
            row_label="Partner",
            periods=self.periods,
            rows=shown,
            brief=True,
        )

    def costs(self) -> Bars:
        parts = self.plan.tables["costs"]
        if len(parts) > _PAPERS_PARTS or not self.data.is_distributor.any():
            # Beyond the paper's chain, many parts come to nothing and would only be in the way.
            paid = (row for row in parts if row["amount"])
            parts = sorted(paid, key=lambda row: (*PARTNERS, "customer").index(row["role"]))
        rows = [
            {
                "category": _PARTS[row["part"]],
                "series": f"{row['role'].capitalize()}s",
                "value": row["amount"],
            }
            for row in parts
        ]
        return Bars(
            name="costs",
            title="Where the money goes",
            section="Cost",
            category_label="Cost",
            unit="money",
            rows=rows,
            horizontal=True,
            brief=True,
        )

    def distances(self) -> list[View]:
        flows, data = self.facts.flows, self.data
        return demand_by_distance(
            picked(lanes_of(self.network).distance, self.facts.lanes, np.nan),
            flows["quantity"] * data.is_customer[flows["destination"]],
            data.demand.sum(),
            self.network.setting("distance_unit"),
            data.service_within.tolist(),
        )

    def emissions(self) -> Iterator[View]:
        facts, data = self.facts, self.data
        carried = picked(data.lane_emissions, facts.lanes) * facts.flows["quantity"]
        by_mode = np.bincount(
            picked(data.mode, facts.lanes, 0).astype(int), carried, len(self.modes) or 1
        )
        by_site = {
            "transport": np.bincount(facts.flows["origin"], carried, len(data.role)),
            "work": (data.work_emissions * facts.work).sum(axis=(1, 2)),
            "running": (data.contract_emissions * facts.contracted).sum(axis=1),
        }
        names = [f"Transport by {mode}" for mode in self.modes] or ["Transport"]
        sources = dict(zip(names, by_mode, strict=True)) | {
            "Making and handling": by_site["work"].sum(),
            "Running": by_site["running"].sum(),
        }
        yield Bars(
            name="emissions",
            title="Where the emissions come from",
            section="Emissions",
            category_label="Source",
            rows=[{"category": name, "value": float(v)} for name, v in sources.items() if v],
            horizontal=True,
        )
        yield self.emissions_by_site(by_site)

    def emissions_by_site(self, sources: dict[str, np.ndarray]) -> Listing:
        total = np.sum([*sources.values()], axis=0)
        order = np.argsort(-total, kind="stable")[: np.count_nonzero(total)]
        cells = {name: each[order] for name, each in sources.items() if each.any()}
        return Listing(
            name="emissions-by-site",
            title="Emissions by site",
            help="Transport counts for the site that it leaves.",
            section="Emissions",
            rows=plan_rows(self.network, facility=order, amount=total[order], **cells),
            columns=[
                Field("facility", label="Site"),
                Field("amount", label="In all"),
                *(Field(name, label=_PARTS.get(name, "")) for name in cells if len(cells) > 1),
            ],
            page_rows=10,
        )

    def capacity(self) -> Bars:
        shared = self.capacities.shared
        cells = np.argwhere(np.isfinite(shared.capacity)).tolist()

        def rows(values: np.ndarray) -> list[Row]:
            return [
                {
                    "category": shared.names[at][0],
                    "period": self.periods[when],
                    "value": float(values[at, when]),
                }
                for at, when in cells
            ]

        return Bars(
            name="capacity",
            title="Capacity used",
            help="All products together, over the periods under contract.",
            section="Capacity",
            category_label="Partner",
            unit="units",
            rows=rows(shared.used),
            limits=rows(shared.capacity),
            limit_label="Capacity",
            selectors=[self.period],
            horizontal=True,
        )

    def by_period(self, rows: Sequence[Row], series: str, name: str, title: str) -> Bars:
        """Quantities stacked in each period, or side by side where there is only one."""
        alone = len(self.periods) == 1
        bars = [
            {"category": row[series], "product": row["product"], "value": row["quantity"]}
            | ({} if alone else {"category": row["period"], "series": row[series]})
            for row in rows
        ]
        # Every period has its place, in time order, even one in which nothing happens.
        zeros = [
            {"category": period, "series": rows[0][series], "value": 0}
            for period in self.periods
            if rows and not alone
        ]
        return Bars(
            name=name,
            title=title,
            section="In detail",
            category_label=series.capitalize() if alone else "Period",
            unit="units",
            rows=[*zeros, *bars],
            selectors=[self.product],
            horizontal=alone,
        )

    def quantities(self, table: str, who: str, title: str, by: str = "") -> Iterator[View]:
        rows = self.plan.tables[table]
        section = "Service" if table == "shortages" else "In detail"
        if rows and len(self.periods) > 1:
            bars = self.by_period(rows, by or who, f"{table}-by-period", title)
            yield replace(bars, section=section)
        columns = [Field(who), Field("product"), Field("period"), Field("quantity", "units")]
        yield listing(
            self.plan, table, (), self.period, self.product, columns=columns, section=section
        )

    @cached_property
    def flow_rows(self) -> list[Row]:
        """With each lane's mode, distance and emissions, where the network has those."""
        extras = [name for name in ("distance", "emissions") if name in self.plan.objectives]
        if not (extras or self.modes):
            return self.plan.tables["flows"]
        flows, lanes = self.facts.flows, self.facts.lanes
        columns: dict[str, Any] = {}
        if self.modes:
            modes = np.array(self.modes, dtype=object)[self.data.mode]
            columns["mode"] = picked(modes, lanes, None)
        if "distance" in extras:
            columns["distance"] = picked(lanes_of(self.network).distance, lanes, np.nan)
        if "emissions" in extras:
            columns["emissions"] = picked(self.data.lane_emissions, lanes) * flows["quantity"]
        rows = list(flows.records())
        for name, cells in columns.items():
            for row, cell in zip(rows, cells.tolist(), strict=True):
                # A flow that has no lane keeps the mode that it was given. NaN is no distance.
                row[name] = row.get(name) if cell is None or cell != cell else cell
        return rows

    def flows(self) -> Listing:
        columns = [Field(name) for name in ("origin", "destination", "product", "period")]
        columns += [Field("mode")] * bool(self.modes) + [Field("quantity", "units")]
        further = Field("distance", self.network.setting("distance_unit")), Field("emissions")
        columns += [field for field in further if field.name in self.plan.objectives]
        return Listing(
            name="flows",
            title="Flows",
            section="In detail",
            rows=self.flow_rows,
            columns=columns,
            selectors=self.flow_selectors,
        )


def _mark(contract: Row | None) -> Mark | None:
    if contract is None:
        return None
    mark, size = _MARKS[contract["event"]], contract.get("size")
    return Mark(mark.kind, f"{mark.text} ({size})") if size and mark.kind != "stop" else mark
