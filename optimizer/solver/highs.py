"""The calls to HiGHS that every solve shares."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

Status = highspy.HighsModelStatus


class SolverError(RuntimeError):
    """HiGHS failed for numerical reasons."""


def new_highs(**options: Any) -> Any:
    """A silent solver on one thread: runs are parallel by question, and workers fork."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def load(
    highs: highspy.Highs,
    costs: np.ndarray,
    bounds: tuple[np.ndarray, np.ndarray],
    rows: sparse.csc_array,
    row_bounds: tuple[np.ndarray, np.ndarray],
    integer: np.ndarray | None = None,
) -> None:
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
        raise SolverError("The numbers in this model are too far apart in size for the solver.")


def run(highs: highspy.Highs) -> Any:
    if highs.run() == highspy.HighsStatus.kError and highs.getModelStatus() == Status.kNotset:
        # Other code has run HiGHS on this thread with another number of threads.
        highs.setOptionValue("threads", 0)
        highs.run()
    return highs.getModelStatus()
