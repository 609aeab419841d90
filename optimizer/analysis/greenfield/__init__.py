"""Greenfield analysis: where new sites should go, and a network that has them as candidates."""

from optimizer.analysis.greenfield.candidates import check_sites_fit, takes_sites, with_sites
from optimizer.analysis.greenfield.customer_list import Customer, read_customers
from optimizer.analysis.greenfield.from_customers import DETOUR, Terms, first_network
from optimizer.analysis.greenfield.proposals import (
    MOST_SITES,
    SERVING_ROLES,
    Proposal,
    Site,
    distance_unit,
    propose,
)

__all__ = [
    "DETOUR",
    "MOST_SITES",
    "SERVING_ROLES",
    "Customer",
    "Proposal",
    "Site",
    "Terms",
    "check_sites_fit",
    "distance_unit",
    "first_network",
    "propose",
    "read_customers",
    "takes_sites",
    "with_sites",
]
