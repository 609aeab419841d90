"""What a contracts plan is measured by."""

from optimizer.core.results import Objective

MEASURES = (
    Objective(
        "cost", "min", "money", "Contracts, work, transport, stock and shortage.", "Cheapest"
    ),
    Objective(
        "agility", "max", "points", "The agility of each unit's maker and deliverer.", "Most agile"
    ),
    Objective(
        "values", "max", "points", "The values of each unit's maker and deliverer.", "Best values"
    ),
    Objective("emissions", "min", "", "Of transport, work and contracts.", "Cleanest"),
    Objective("distance", "min", "distance", "How far a unit travels on its last leg.", "Nearest"),
    Objective("shortage", "min", "units", "Demand that is not delivered.", "Least shortage"),
)
# The objectives of a network that chooses none.
OBJECTIVES = MEASURES[:3]
