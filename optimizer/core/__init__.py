"""Results, options, the run's clock and errors: what every other layer speaks in."""

from optimizer.core.control import Control, Stopped
from optimizer.core.dominance import efficient, minimised, non_dominated
from optimizer.core.errors import InputError, Problem, amount_text, quoted, suggestion
from optimizer.core.methods import METHODS, Method
from optimizer.core.options import HELP, RANGES, Options, parse_options
from optimizer.core.parameters import PARAMETERS, PRESETS
from optimizer.core.results import Infeasible, Objective, SolverError, Tables

__all__ = [
    "HELP",
    "METHODS",
    "PARAMETERS",
    "PRESETS",
    "RANGES",
    "Control",
    "Infeasible",
    "InputError",
    "Method",
    "Objective",
    "Options",
    "Problem",
    "SolverError",
    "Stopped",
    "Tables",
    "amount_text",
    "efficient",
    "minimised",
    "non_dominated",
    "parse_options",
    "quoted",
    "suggestion",
]
