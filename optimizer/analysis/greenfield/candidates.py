"""A contracts network with new sites as candidate distributors. Its own rows stay as they are."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optimizer.analysis.greenfield.lanes import fitted_lanes
from optimizer.analysis.greenfield.proposals import MOST_PAIRS, MOST_SITES, Site
from optimizer.analysis.greenfield.terms import (
    facility_terms,
    lost_scores,
    products_handled,
    table_terms,
)
from optimizer.core.errors import InputError, Problem, quoted, suggestion
from optimizer.files.lookalikes import plain_name
from optimizer.tables.network import Network, build_network
from optimizer.tables.rows import clean_rows

GROUP = "greenfield"


def takes_sites(model: str) -> bool:
    return model == "contracts"


def check_sites_fit(network: Network, like: str | None = None) -> None:
    """Raises InputError for what `with_sites` would refuse wherever the sites are."""
    _peers(network, like)


def with_sites(network: Network, sites: Sequence[Site], like: str | None = None) -> Network:
    """Their terms are those of the distributor `like`, or else the medians of all distributors.

    The `notes` of the new network say what was assumed.
    """
    peers, sites = _peers(network, like), _checked(network, sites)
    role = str(network.expanded("facilities")["role"][peers[0]]) if len(peers) else "distributor"
    lanes, notes = fitted_lanes(network, sites, products_handled(network, peers), role)
    own = {"role": role, "group": GROUP} | facility_terms(network, peers)
    added = {
        table: [{"facility": site.name} | row for site in sites for row in rows]
        for table, rows in table_terms(network, peers).items()
    } | {
        "facilities": [
            {"name": site.name, "latitude": site.latitude, "longitude": site.longitude} | own
            for site in sites
        ],
        "lanes": lanes,
    }
    document = network.to_document()
    for table, rows in added.items():
        document["tables"][table] = document["tables"].get(table, []) + rows
    larger = build_network(network.schema, document)
    if kept := lost_scores(network, larger):
        document["tables"]["capabilities"] += kept
        larger = build_network(network.schema, document)
        notes.append(f"The scores of {quoted(kept[0]['facility'])} are now typed in capabilities.")
    if like:
        terms = f"The new sites have the terms of {quoted(like)}."
    elif len(peers):
        terms = f"The new sites have the median terms of the existing {role}s."
    else:
        terms = "There is no distributor to take terms from, so the new sites cost nothing to keep."
    told = [Problem(None, None, None, note) for note in (terms, *notes)]
    return replace(larger, notes=told + ([] if network.missing() else larger.missing()))


def _checked(network: Network, sites: Sequence[Site]) -> list[Site]:
    names = network.names("facilities")
    # Every new site is measured to every facility, and the customers are only some of those.
    most = min(MOST_SITES, 2 * MOST_PAIRS // max(len(names), 1))
    if not 1 <= len(sites) <= most:
        raise InputError([Problem(None, None, "sites", f"Choose 1 to {most} sites to add.")])
    given = [{"name": s.name, "latitude": s.latitude, "longitude": s.longitude} for s in sites]
    problems: list[Problem] = []
    rows = clean_rows(network.schema.by_name["facilities"], given, None, problems)
    taken = {plain_name(name) for name in names}
    for position, name in enumerate(rows.cells["name"]):
        if plain_name(name) in taken:
            problems.append(rows.problem(position, "name", f"{quoted(name)} is already in use."))
        taken.add(plain_name(name))
    if problems:
        raise InputError(replace(problem, table="sites") for problem in problems)
    return [Site(**row) for row in rows.as_dicts()]


def _peers(network: Network, like: str | None) -> np.ndarray:
    if not takes_sites(network.model):
        raise InputError(f"Sites can be added to a contracts network, not to {network.model}.")
    facilities = network.expanded("facilities")
    peers = np.flatnonzero(facilities["role"] == "distributor")
    if not (len(peers) or network.row_numbers("recipes")):
        # The sites of a customer list have their own goods, and so must those that rival them.
        peers = np.flatnonzero((facilities["role"] == "producer") & (facilities["group"] == GROUP))
    names = [network.names("facilities")[peer] for peer in peers]
    if like and like not in names:
        message = f"There is no distributor {quoted(like)}.{suggestion(like, names)}"
        raise InputError([Problem(None, None, "like", message)])
    return peers[[names.index(like)]] if like else peers
