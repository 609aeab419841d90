"""The calls to HiGHS that every solve shares. It is imported on first use, as Pyomo is."""

from enum import Enum
from typing import Any

import numpy as np
from scipy import sparse

from optimizer.core.results import SolverError

TOO_FAR_APART = (
    "The numbers in this model are too far apart in size for the solver. Look for a cost or a "
    "quantity that is many millions of times larger or smaller than the others."
)
# HiGHS drops matrix entries up to `small_matrix_value`; this is the least that it allows.
_ALWAYS = {"output_flag": False, "threads": 1, "small_matrix_value": 1e-12}


class Status(Enum):
    """How a run ended, by HiGHS's own names. Its many kinds of failure are all kUnknown."""

    kOptimal = "kOptimal"
    kInfeasible = "kInfeasible"
    kUnbounded = "kUnbounded"
    kUnboundedOrInfeasible = "kUnboundedOrInfeasible"
    kObjectiveBound = "kObjectiveBound"
    kTimeLimit = "kTimeLimit"
    kIterationLimit = "kIterationLimit"
    kSolutionLimit = "kSolutionLimit"
    kInterrupt = "kInterrupt"
    kModelEmpty = "kModelEmpty"
    kUnknown = "kUnknown"


def new_highs(**options: Any) -> Any:
    """A silent solver on one thread: runs are parallel by question, and workers fork."""
    import highspy

    highs = highspy.Highs()
    for name, value in (_ALWAYS | options).items():
        highs.setOptionValue(name, value)
    return highs


def load(
    highs: Any,
    costs: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    rows: sparse.csc_array,
    row_bounds: tuple[np.ndarray, np.ndarray],
    integer: np.ndarray | None = None,
) -> None:
    import highspy

    integrality = np.zeros(len(costs), np.int32) if integer is None else integer.astype(np.int32)
    status = highs.passModel(
        len(costs),
        rows.shape[0],
        rows.nnz,
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        costs,
        *bounds,
        *row_bounds,
        rows.indptr.astype(np.int32),
        rows.indices.astype(np.int32),
        rows.data,
        integrality,
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError(TOO_FAR_APART)


def run(highs: Any) -> Status:
    if highs.run().name == "kError" and highs.getModelStatus().name == "kNotset":
        # Other code has run HiGHS on this thread with another number of threads.
        highs.setOptionValue("threads", 0)
        highs.run()
    return Status.__members__.get(highs.getModelStatus().name, Status.kUnknown)


def basis_of(columns: list[Any], rows: list[Any], alien: bool = False) -> Any:
    """A basis from lists of `basis_statuses`. HiGHS completes one that is called alien."""
    import highspy

    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status, basis.alien = columns, rows, alien
    return basis


def basis_statuses(codes: Any) -> list[Any]:
    """HiGHS's statuses for an array of the codes LOWER, BASIC, UPPER and FREE."""
    from highspy import HighsBasisStatus as Each

    return np.array([Each.kLower, Each.kBasic, Each.kUpper, Each.kZero])[codes].tolist()
