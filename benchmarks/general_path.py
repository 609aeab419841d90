"""Least cost with stock, recipes or single sourcing, beside plain HiGHS on the strong formulation.

python -m benchmarks.general_path                     # generated regional networks
python -m benchmarks.general_path --files network.json --features stock --time-limit 30

The baseline is the same Pyomo model with every lane tied to its origin's contract, continuous flows
and HiGHS's default settings. Both sides use one thread, and both times include building the model.
"""

import argparse
import copy
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

import optimizer
from optimizer.core.control import Control
from optimizer.models.contracts.formulation import formulate
from optimizer.solver.highs import load, new_highs, run
from optimizer.solver.implied_bounds import implied_upper
from optimizer.solver.linking_cuts import find_links
from optimizer.solver.matrices import compile_model

Document = dict[str, Any]
GAP = 0.001


def _named(document: Document, role: str) -> list[str]:
    return [row["name"] for row in document["tables"]["facilities"] if row["role"] == role]


def with_stock(document: Document) -> None:
    """Every partner may hold stock, at 2% of the usual lane's cost."""
    tables = document["tables"]
    holding_cost = 0.02 * float(np.median([row["unit_cost"] for row in tables["lanes"]]))
    partners = _named(document, "producer") + _named(document, "distributor")
    tables["stock"] = [{"facility": name, "holding_cost": holding_cost} for name in partners]


def with_recipes(document: Document) -> None:
    """Each producer makes the first product from a material that three suppliers sell."""
    tables, random = document["tables"], np.random.default_rng(0)
    first, producers = tables["products"][0]["name"], _named(document, "producer")
    usual = float(np.median([row["unit_cost"] for row in tables["lanes"]]))
    fee = float(np.median([row["sign_cost"] for row in tables["contract_terms"]]))
    tables["products"].append({"name": "Material"})
    tables["recipes"] = [
        {"facility": name, "product": first, "material": "Material", "quantity": 2}
        for name in producers
    ]
    for supplier in ("S1", "S2", "S3"):
        tables["facilities"].append({"name": supplier, "role": "producer"})
        tables["contract_terms"].append({"facility": supplier, "sign_cost": fee / 2})
        tables["capabilities"].append({"facility": supplier, "product": "Material"})
        tables["lanes"] += [
            {"origin": supplier, "destination": name, "product": "Material", "unit_cost": cost}
            for name, cost in zip(
                producers, random.uniform(0.2, 1, len(producers)) * usual, strict=True
            )
        ]


def with_single_source(document: Document) -> None:
    document["settings"]["single_source"] = True


FEATURES: dict[str, Callable[[Document], None]] = {
    "stock": with_stock,
    "recipes": with_recipes,
    "single-source": with_single_source,
}


def plain(network: optimizer.Network, seconds: float) -> tuple[float, float]:
    """The cost found, and its proven gap."""
    began = time.monotonic()
    formulation = formulate(network, Control())
    model = compile_model(formulation.model, ["cost"])
    links = find_links(model, implied_upper(model))
    count = len(links.flow)
    rows = sparse.vstack([model.rows, links.rows(np.arange(count), len(model.lower))], format="csc")
    row_bounds = (
        np.append(model.row_lower, np.full(count, -np.inf)),
        np.append(model.row_upper, np.zeros(count)),
    )
    highs = new_highs(mip_rel_gap=GAP, time_limit=max(seconds - time.monotonic() + began, 0.1))
    binary = model.integer & (model.upper <= 1)
    load(highs, model.objectives[0], (model.lower, model.upper), rows, row_bounds, binary)
    run(highs)
    return highs.getObjectiveValue() + model.offsets[0], highs.getInfo().mip_gap


def ours(network: optimizer.Network, seconds: float) -> tuple[float, float]:
    result = optimizer.solve(network, gap=GAP, time_limit=seconds, threads=1)
    if not result.plans:
        return np.inf, np.inf
    gap = result.plans[0].gap
    return result.plans[0].objectives["cost"], np.inf if gap is None else gap


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--files", nargs="*", type=Path, default=[], help="networks of your own")
    parser.add_argument("--size", default="regional-7", help="of the generated networks")
    parser.add_argument("--seeds", type=int, default=1, help="how many networks to generate")
    parser.add_argument("--features", nargs="*", choices=FEATURES, default=[*FEATURES])
    parser.add_argument("--time-limit", type=float, default=60)
    arguments = parser.parse_args()
    networks = [optimizer.read(path) for path in arguments.files]
    networks += [optimizer.generate("contracts", arguments.size, n) for n in range(arguments.seeds)]
    print("| network | with | solver | seconds | cost | proven gap |\n|---|---|---|--:|--:|--:|")
    for network in networks:
        for feature in arguments.features:
            document = copy.deepcopy(network.to_document())
            document["settings"]["objectives"] = "cost"
            FEATURES[feature](document)
            for label, method in (("SCND", ours), ("plain HiGHS", plain)):
                began = time.monotonic()
                cost, gap = method(optimizer.parse(document), arguments.time_limit)
                figures = f"{time.monotonic() - began:.1f} | {cost:,.0f} | {gap:.2%}"
                print(f"| {network.name} | {feature} | {label} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
