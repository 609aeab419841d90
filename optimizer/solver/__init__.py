"""Fronts with a proven gap. A model is compiled once, and then asked many questions.

`methods` and the searches that it calls choose the questions. An oracle answers them: `oracle` for
any linear model, through `scaling`, `posing` and `branch_and_cut`; `location` on the fast path.
"""

from optimizer.solver.pyomo_import import pyomo_core

__all__ = [
    "pyomo_core",
]
