"""Studies of demand and of the weights, against the orders placed."""

from optimizer.modeling.study_presets import COST_WEIGHT, Studies, demand_growth

COUNTS = {"suppliers": "Suppliers", "orders": "Orders"}
PRESETS = (demand_growth(), COST_WEIGHT)


STUDIES = Studies(PRESETS, COUNTS)
