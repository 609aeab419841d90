"""Tiny random networks that mix every rule, and their true fronts by brute force.

The enumeration reads the document itself and follows the rules as the manual words them. It
shares no code with the product.
"""

import random
from collections import Counter, defaultdict
from itertools import product

PARTNERS, CUSTOMERS = ("P1", "P2", "D1", "D2"), ("C1", "C2")
SIGNS = {"cost": 1, "agility": -1, "emissions": 1, "distance": 1, "shortage": 1}
# No amount in a plan is tried beyond this, which is more than any demand here calls for.
MOST = 5


def mixture(seed):
    draw = random.Random(seed)
    pick, some = draw.randint, lambda chance: draw.random() < chance
    periods = ["Jan", "Feb"][: pick(1, 2)]
    recipe, modes = some(0.3), some(0.3)
    products = ["A", "B"] if recipe or some(0.3) else ["A"]
    inner = [
        ("P1", "D1", "A"),
        draw.choice([("P2", "D2", "A"), ("D1", "D2", "A"), ("P2", "D1", "A")]),
    ]
    if recipe:
        inner[1] = ("P2", "P1", "B")
    elif some(0.5):
        inner[1:] = [("D1", "D2", "A"), ("D2", "D1", "A")]
    last = [("D1", "C1", "A"), (draw.choice(["P1", "P2", "D2"]), "C1", "A")]
    last += [(origin, "C2", "A") for origin in draw.sample(PARTNERS, 2)]
    wanted = [("C1", "A"), ("C2", "A")]
    if "B" in products:
        wanted.append(("C2", "B"))
        last += [("P1", "C2", "B"), ("P2", "C2", "B")]
    lanes = [
        dict(zip(("origin", "destination", "product"), lane, strict=True)) for lane in inner + last
    ]
    if modes:
        lanes = [lane | {"mode": "road"} for lane in lanes] + [lanes[len(inner)] | {"mode": "rail"}]
    for lane in lanes:
        lane.update(unit_cost=pick(0, 6), distance=pick(1, 4), cost_per_distance=pick(0, 1))
        lane.update(emissions=pick(0, 4), emissions_per_distance=pick(0, 1), delay_days=pick(0, 1))
    tables = {
        "periods": [{"name": name} for name in periods],
        "products": [{"name": name, "weight": pick(1, 2)} for name in products],
        "modes": [{"name": "road"}, {"name": "rail"}] * modes,
        "facilities": [
            {"name": name, "role": "producer" if name[0] == "P" else "distributor"}
            | {"min_shipment": pick(1, 4) * some(0.3), "under_contract": some(0.3)}
            | ({"capacity": pick(2, 5)} if some(0.3) else {})
            | {"group": draw.choice(["east", "west"]) if name != "P1" else "east"}
            for name in PARTNERS
        ]
        + [{"name": name, "role": "customer"} for name in CUSTOMERS],
        "contract_terms": [
            {"facility": name, "period": period, "sign_cost": pick(0, 5), "cancel_cost": pick(0, 3)}
            | {"keep_cost": pick(0, 4), "emissions": pick(0, 2)}
            | {"rule": draw.choices(["free", "required", "excluded"], [18, 2, 1])[0]}
            for name, period in product(PARTNERS, periods)
        ],
        "capabilities": [
            {"facility": name, "product": item, "period": period, "agility": pick(0, 3)}
            | {"unit_cost": pick(0, 4), "emissions": pick(0, 2), "capacity_use": pick(1, 3) / 2}
            | ({"capacity": pick(2, 8) / 2} if some(0.3) else {})
            for name, item, period in product(PARTNERS, products, periods)
            if some(0.93)
        ],
        "lanes": lanes,
        "demand": [
            {"customer": name, "product": item, "period": period}
            | {"quantity": pick(1, 2) if name == "C1" and not recipe else pick(0, 1)}
            | ({"shortage_cost": pick(0, 30)} if some(0.3) else {})
            for (name, item), period in product(wanted, periods)
        ],
        "recipes": [{"facility": "P1", "product": "A", "material": "B", "quantity": 1}] * recipe,
    }
    if some(0.4):
        lane = draw.choice(lanes)
        ends = {key: lane[key] for key in ("origin", "destination")}
        tables["lane_limits"] = [ends | {"capacity": pick(1, 3)}]
    if some(0.4):
        name = draw.choice(PARTNERS)
        tables["sizes"] = [
            {"facility": name, "size": "small", "capacity": pick(1, 2), "keep_cost": pick(0, 2)},
            {"facility": name, "size": "large", "capacity": pick(3, 6), "keep_cost": pick(2, 6)},
        ]
    if some(0.5):
        name, item = draw.choice([("P1", "A"), ("D1", "A"), ("P1", products[-1])])
        amounts = {"opening": pick(0, 2) * some(0.5), "closing": int(some(0.3))}
        store = {"facility": name, "product": item, "holding_cost": pick(0, 2)}
        tables["stock"] = [store | amounts | {"capacity": pick(1, 2)}]
    if some(0.3):
        group = draw.choice(["producer", "distributor", "east"])
        tables["site_counts"] = [{"group": group, "least": pick(0, 1), "most": pick(1, 2)}]
    if some(0.25):
        tables["service"] = [{"within": pick(2, 3), "share": pick(1, 3) / 4}]
    if some(0.3):
        measure, value = draw.choice([("emissions", pick(15, 50)), ("shortage", 1), ("agility", 6)])
        tables["limits"] = [{"measure": measure, "value": value}]
    objectives = ", ".join(draw.sample(list(SIGNS), draw.choice([1, 2, 2, 3])))
    settings = {"objectives": objectives, "single_source": some(0.3), "delay_cost_per_day": 2}
    return {"model": "contracts", "settings": settings, "tables": tables}


def true_front(document):
    """The sorted non-dominated values of the objectives over every plan."""
    return _Enumeration(document).front()


class _Enumeration:
    """Figures are tuples over SIGNS and then the units served nearby, each to be minimised."""

    def __init__(self, document):
        self.settings, self.tables = document["settings"], defaultdict(list, document["tables"])
        self.facility = {row["name"]: row for row in self.tables["facilities"]}
        self.weight = {row["name"]: row["weight"] for row in self.tables["products"]}
        self.able = {
            (r["facility"], r["product"], r["period"]): r for r in self.tables["capabilities"]
        }
        self.store = next(iter(self.tables["stock"]), None)
        self.place = self.store and (self.store["facility"], self.store["product"])
        self.periods = [row["name"] for row in self.tables["periods"]]

    def front(self):
        start = tuple(self.facility[name]["under_contract"] and "kept" for name in PARTNERS)
        states = {(self.store["opening"] if self.store else 0, start): {(0,) * 6}}
        for period in self.periods:
            following = defaultdict(set)
            for held in {held for held, _ in states}:
                for (after, now), steps in self.operations(period, held).items():
                    for (was_held, before), figures in states.items():
                        if was_held == held and (fees := self.fees(period, before, now)):
                            pairs = product(figures, steps)
                            following[after, now] |= {_added(a, b, fees) for a, b in pairs}
            states = {state: _best(figures) for state, figures in following.items()}
        names = self.settings["objectives"].split(", ")
        plans = filter(None, map(self.measures, set().union(*states.values())))
        best = _best({tuple(round(SIGNS[n] * plan[n], 6) for n in names) for plan in plans})
        return sorted(tuple(SIGNS[n] * v for n, v in zip(names, p, strict=True)) for p in best)

    def measures(self, figures):
        """A whole plan's measures, or None if it misses the service or a limit."""
        total = sum(row["quantity"] for row in self.tables["demand"])
        plan = {
            name: sign * value for (name, sign), value in zip(SIGNS.items(), figures, strict=False)
        }
        plan["distance"] /= total or 1
        near = all(-figures[5] >= row["share"] * total - 1e-9 for row in self.tables["service"])
        kept = all(
            SIGNS[row["measure"]] * (plan[row["measure"]] - row["value"]) <= 1e-9
            for row in self.tables["limits"]
        )
        return plan if near and kept else None

    def operations(self, period, held):
        """The best figures of one period's flows, by the stock left and the contracts needed."""
        ends = [0]
        if self.store:
            ends = range(int(self.store["capacity"]) + 1)
            if period == self.periods[-1]:
                least, opening = self.store["closing"], self.store["opening"]
                ends = [end for end in ends if least <= end <= max(least, opening)]
        lanes = [lane for lane in self.tables["lanes"] if self.may_leave(lane, period)]
        inner = [lane for lane in lanes if lane["destination"] in PARTNERS]
        found = defaultdict(set)
        for deliveries, short in self.deliveries(lanes, period):
            for amounts, after in product(product(range(MOST + 1), repeat=len(inner)), ends):
                flows = deliveries + list(zip(inner, amounts, strict=True))
                work = self.work(flows, period, held, after)
                if work is not None and self.within_lane_limits(flows):
                    figures = self.figures(flows, work, short, period, after)
                    for now in self.contracts(work, period, after):
                        found[after, now].add(figures)
        return {key: _best(figures) for key, figures in found.items()}

    def may_leave(self, lane, period):
        periods = self.periods if lane["origin"][0] == "P" else [period]
        return any((lane["origin"], lane["product"], each) in self.able for each in periods)

    def deliveries(self, lanes, period):
        ways = []
        for row in (row for row in self.tables["demand"] if row["period"] == period):
            wanted = row["customer"], row["product"]
            own = [lane for lane in lanes if (lane["destination"], lane["product"]) == wanted]
            ways.append(
                [
                    (list(zip(own, amounts, strict=True)), (row, row["quantity"] - sum(amounts)))
                    for amounts in product(range(int(row["quantity"]) + 1), repeat=len(own))
                    if sum(amounts) == row["quantity"]
                    or (sum(amounts) < row["quantity"] and "shortage_cost" in row)
                ]
            )
        for choice in product(*ways):
            flows = [flow for own, _ in choice for flow in own if flow[1]]
            pairs = {(lane["destination"], lane["origin"]) for lane, _ in flows}
            if not self.settings["single_source"] or len(pairs) == len(dict(pairs)):
                yield flows, [short for _, short in choice]

    def work(self, flows, period, held, after):
        """Each partner's work by product, or None if the goods do not add up."""
        shipped, needed = defaultdict(int), defaultdict(int)
        for lane, amount in flows:
            shipped[lane["origin"], lane["product"]] += amount
            needed[lane["origin"], lane["product"]] += amount
            needed[lane["destination"], lane["product"]] -= amount
        needed[self.place] += after - held
        if needed["D1", "A"] or needed["D2", "A"]:
            return None
        for row in self.tables["recipes"]:
            needed["P1", "B"] += row["quantity"] * needed["P1", "A"]
        work = {}
        for cell in product(PARTNERS, self.weight):
            amount = needed[cell] if cell[0][0] == "P" else shipped[cell]
            row = self.able.get((*cell, period), {"capacity": 0})
            if not 0 <= amount <= row.get("capacity", amount):
                return None
            if shipped[cell] > amount + held * (cell == self.place):
                return None
            if amount:
                work[cell] = amount
        return work

    def within_lane_limits(self, flows):
        loads = Counter()
        for lane, amount in flows:
            loads[lane["origin"], lane["destination"], lane.get("mode")] += (
                amount * self.weight[lane["product"]]
            )
        return all(
            load <= row["capacity"]
            for row in self.tables["lane_limits"]
            for key, load in loads.items()
            if key[:2] == (row["origin"], row["destination"])
        )

    def figures(self, flows, work, short, period, after):
        cost = sum(row.get("shortage_cost", 0) * units for row, units in short)
        cost += after and after * self.store["holding_cost"]
        agility = emissions = distance = near = 0
        for (name, item), amount in work.items():
            row = self.able[name, item, period]
            cost += amount * row["unit_cost"]
            emissions += amount * row["emissions"]
            agility += amount * row["agility"] * (name[0] == "P")
        for lane, amount in flows:
            haul = lane["distance"] * self.weight[lane["product"]]
            cost += amount * (lane["unit_cost"] + lane["cost_per_distance"] * haul)
            cost += amount * lane["delay_days"] * self.settings["delay_cost_per_day"]
            emissions += amount * (lane["emissions"] + lane["emissions_per_distance"] * haul)
            if lane["destination"] in CUSTOMERS:
                deliverer = self.able.get((lane["origin"], lane["product"], period), {})
                agility += amount * deliverer.get("agility", 0)
                distance += amount * lane["distance"]
                near += amount * any(
                    lane["distance"] <= r["within"] for r in self.tables["service"]
                )
        return cost, -agility, emissions, distance, sum(units for _, units in short), -near

    def contracts(self, work, period, after):
        """Each way to hold contracts for this work: False, "kept", or the name of a size."""
        options = []
        for name in PARTNERS:
            row, rule = self.facility[name], self.terms(name, period)["rule"]
            own = {item: amount for (who, item), amount in work.items() if who == name}
            load = sum(
                units * self.able[name, item, period]["capacity_use"] for item, units in own.items()
            )
            sizes = [each for each in self.tables["sizes"] if each["facility"] == name]
            on = [each["size"] for each in sizes if load <= each["capacity"]] if sizes else ["kept"]
            may = rule != "excluded" and sum(own.values()) >= row["min_shipment"]
            must = own or rule == "required" or (after and self.place[0] == name == "D1")
            options.append(on * (may and load <= row.get("capacity", load)) + [False] * (not must))
        for now in product(*options):
            signed = [self.facility[name] for name, on in zip(PARTNERS, now, strict=True) if on]
            if all(
                row["least"]
                <= sum(row["group"] in (f["role"], f["group"]) for f in signed)
                <= row["most"]
                for row in self.tables["site_counts"]
            ):
                yield now

    def terms(self, name, period):
        rows = self.tables["contract_terms"]
        return next(row for row in rows if (row["facility"], row["period"]) == (name, period))

    def fees(self, period, before, now):
        """The figures of the contracts themselves, or None if one changes its size."""
        cost = emissions = 0
        for name, was, on in zip(PARTNERS, before, now, strict=True):
            if was and on and was not in ("kept", on):
                return None
            terms = self.terms(name, period)
            if on:
                cost += terms["keep_cost"] + terms["sign_cost"] * (not was)
                cost += sum(row["keep_cost"] for row in self.tables["sizes"] if row["size"] == on)
                emissions += terms["emissions"]
            elif was:
                cost += terms["cancel_cost"]
        return cost, 0, emissions, 0, 0, 0


def _added(*figures):
    return tuple(map(sum, zip(*figures, strict=True)))


def _best(points):
    kept = []
    for point in sorted(points):
        if not any(all(a <= b for a, b in zip(other, point, strict=True)) for other in kept):
            kept.append(point)
    return set(kept)
