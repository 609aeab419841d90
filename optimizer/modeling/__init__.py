"""What models are made of: `ModelSpec`, the builder, blocks of rules, and views."""

from optimizer.modeling.capacities import Worth
from optimizer.modeling.causes import listed
from optimizer.modeling.gazetteer import Town, find_place
from optimizer.modeling.places import why_unmatched
from optimizer.modeling.presentation import Measure, Words
from optimizer.modeling.spec import Goals, ModelSpec
from optimizer.modeling.standard_views import roles
from optimizer.modeling.views import Bars, Field, Flows, Listing, Selection, Timeline, View

__all__ = [
    "Bars",
    "Field",
    "Flows",
    "Goals",
    "Listing",
    "Measure",
    "ModelSpec",
    "Selection",
    "Timeline",
    "Town",
    "View",
    "Words",
    "Worth",
    "find_place",
    "listed",
    "roles",
    "why_unmatched",
]
