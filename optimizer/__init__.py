"""Supply chain network design: Pareto fronts with a proven gap. Only `__all__` is public."""

from importlib.metadata import version
from typing import Any

from optimizer.analysis.expert_weights import weights
from optimizer.analysis.figures import figure
from optimizer.core.control import Progress
from optimizer.core.errors import InputError, Problem
from optimizer.core.options import Options
from optimizer.core.results import Cause, Evaluation, Objective, Plan, Result, SolverError
from optimizer.model_files import read, write
from optimizer.solver.pyomo_front import pyomo_front
from optimizer.solving import check, evaluate, generate, merge, parse, solve
from optimizer.tables.network import Network

__version__ = version("scnd")
__all__ = [
    "Cause",
    "Evaluation",
    "InputError",
    "Network",
    "Objective",
    "Options",
    "Plan",
    "Problem",
    "Progress",
    "Result",
    "SolverError",
    "check",
    "evaluate",
    "figure",
    "generate",
    "merge",
    "pareto_front",
    "parse",
    "read",
    "solve",
    "weights",
    "write",
]


def pareto_front(pyomo_model: Any, method: str = "exact", **options: Any) -> Result:
    """The front of any linear Pyomo model with several Objectives, active or not.

    The options are those of `solve`. Each plan has one table, `variables`, of `name` and `value`.
    """
    return pyomo_front(pyomo_model, method, **options)
