"""Why a closed-loop network has no plan.

Shipping nothing is always allowed, so only a required site or a limit on an objective can fail.
"""

from collections.abc import Iterator

import numpy as np

from optimizer.core.errors import amount_text
from optimizer.core.results import Cause, RowLink
from optimizer.modeling.blocks.sites import sizeless
from optimizer.modeling.causes import Links, entry_links, gathered, names_of
from optimizer.modeling.common import exceeds
from optimizer.models.closed_loop.data import Data, data_of
from optimizer.models.closed_loop.schema import LEGS, SITES
from optimizer.tables.network import Network


def precheck(network: Network) -> list[Cause]:
    sentence = "must open, but it has no size. Add one, or do not require it."
    return gathered(sizeless(network, sentence))


def bottleneck(network: Network, most: float) -> tuple[str, str, Links]:
    """Why no more than `most` can be delivered: a rule, a clause and the rows behind it."""
    for rule, ceiling, clause, rows in _ceilings(network):
        if not exceeds(ceiling, most):
            return rule, clause, rows
    clause = "the lanes do not join enough returns, capacity and demand"
    return "together", clause, (RowLink("lanes"), RowLink("sizes"))


def too_short(network: Network, most: float, limit: float) -> Cause:
    """The cause when even delivering the most leaves a shortage above its limit."""
    least = max(data_of(network).demand.sum() - most, 0.0)
    message = (
        f"No plan has shortage at most {amount_text(limit)}. The least is {amount_text(least)}"
    )
    if not least:
        return Cause("limits", f"{message}.", -limit)
    rule, clause, rows = bottleneck(network, most)
    return Cause(rule, f"{message}, because {clause}.", least - limit, rows)


def _ceilings(network: Network) -> Iterator[tuple[str, float, str, Links]]:
    data = data_of(network)
    sold, returns = data.sold_share, data.returns.sum()
    clause = f"returns of {amount_text(returns)} yield only {amount_text(returns * sold)} to sell"
    rows = entry_links(network, "facilities", "returns", data.role == "primary_customer")
    yield "returns", returns * sold, clause, rows

    for role, load in zip(SITES, data.loads, strict=True):
        room = data.largest[data.role == role].sum()
        clause = f"the {role} centres can take only {amount_text(room)} in all"
        largest = data.sizes.largest & (data.role[data.sizes.facility] == role)
        rows = entry_links(network, "sizes", "capacity", largest)
        yield "capacity", room / load if load else np.inf, clause, rows

    for leg, (start, end) in LEGS.items():
        if _needed(data, leg) and not len(data.lanes(leg)):
            clause = f"there is no lane from {start} to {end}".replace("_", " ")
            yield "no_lane", 0.0, clause, (RowLink("lanes"),)
    cut_off = data.demand > 0
    cut_off[data.destination] = False
    clause = f"no lane reaches {names_of(network, 'facilities', cut_off)}"
    if cut_off.any():
        yield "no_lane", data.demand[~cut_off].sum(), clause, (RowLink("lanes"),)


def _needed(data: Data, leg: str) -> bool:
    return data.shares.get("repair" if leg == "repaired" else leg, 1.0) > 0
