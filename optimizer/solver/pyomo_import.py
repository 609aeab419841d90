"""Pyomo's core, imported on first use: commands and pages that solve nothing start faster."""

from functools import cache
from typing import Any

from pyomo.common import dependencies

# On first sight of SciPy, Pyomo also imports scipy.stats, which takes about as long as solving
# twenty plans. SciPy loads its own subpackages on demand, so nothing is lost by skipping that.
# It can be skipped only before SciPy is imported.
if hasattr(dependencies.scipy_available, "_callback"):
    dependencies.scipy_available._callback = None


@cache
def pyomo_core() -> Any:
    import pyomo.core

    return pyomo.core
