"""Pyomo, imported on first use: commands and pages that solve nothing start faster without it."""

from functools import cache
from typing import Any


@cache
def pyomo_core() -> Any:
    from pyomo.common import dependencies

    # On first sight of SciPy, Pyomo also imports scipy.stats, which takes about as long as solving
    # twenty plans. SciPy loads its own subpackages on demand, so nothing is lost by skipping that.
    if hasattr(dependencies.scipy_available, "_callback"):
        dependencies.scipy_available._callback = None
    import pyomo.core

    return pyomo.core
