"""A model restated in units that suit the solver, whatever units it was typed in.

HiGHS's tolerances are absolute: 1e-7 is rounding noise beside a demand of 1e10, and a whole order
beside one of 1e-7. So each column gets a unit in which it is about 1 to 100,000, and each row one
in which its entries are about 1. Units are powers of two, so scaling loses no digits. Integer
decisions keep their unit. Objectives keep theirs too, as `program.pose` scales each question.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from optimizer.solver.implied_bounds import implied_upper
from optimizer.solver.linking_cuts import find_links
from optimizer.solver.matrices import Matrices
from optimizer.solver.substitution import NONE, Substitution, substitute

# A model whose usual quantity is in this range is left in its own unit. Others get the target.
_USUAL_QUANTITY, _TARGET_QUANTITY = (1.0, 2.0**11), 2.0**7
_LARGEST_QUANTITY = 2.0**18
_LARGEST_ROW_VALUE = 2.0**23
_LARGEST_DESIGN_ENTRY = 2.0**16
_SMALLEST_SHARE = 2.0**-50
# An integer that counts this far is a quantity: it is scaled, and rounded afterwards.
_MANY = 1e6
# A flow this small beside the capacity that it shares could pass a closed site within tolerance.
_LEAKY_SHARE = 1e-4


@dataclass(frozen=True, eq=False, kw_only=True)
class Scaled(Matrices):
    """The original model's columns are `units` times these, and its rows `row_units` times."""

    units: np.ndarray
    row_units: np.ndarray
    # The most that each column can be in any solution.
    most: np.ndarray
    substitution: Substitution = NONE

    def original(self, solution: np.ndarray) -> np.ndarray:
        return self.substitution.restored(self.units * solution)

    def restated(self, original: np.ndarray) -> np.ndarray:
        solution = original / self.units
        solution[self.substitution.replaced] = 0.0
        return solution


def scale(matrices: Matrices) -> Scaled:
    matrices, substitution = substitute(matrices)
    most = implied_upper(matrices)
    most = np.where(matrices.integer, np.floor(most + 1e-6 + 1e-12 * np.abs(most)), most)
    # A column that can only be 0 leaves the rows, so that its entries do not set their units.
    unused = (matrices.lower == 0) & (most == 0)
    rows = sparse.csc_array(matrices.rows @ sparse.diags_array(1.0 * ~unused))
    rows.eliminate_zeros()
    entries = sparse.coo_array(rows)
    sizes = np.maximum(np.abs(matrices.lower), np.abs(most))
    sizes = np.fmin(sizes, _sizes_by_rows(matrices, entries, sizes))
    many = matrices.integer & (sizes > _MANY) & np.isfinite(sizes)
    design = matrices.design & ~many
    # Decisions, and shares from 0 to 1, are not counted in goods.
    counts = design | (matrices.upper == 1) & (matrices.lower == 0) & (sizes == 1)
    units = _column_units(matrices, entries, sizes, counts)
    units = np.where(matrices.integer, np.maximum(units, 1.0), units)
    row_units = _row_units(matrices, entries, units, counts)
    rows.data *= units[entries.col] / row_units[entries.row]
    return _with_small_flows_linked(
        Scaled(
            objectives=matrices.objectives * np.where(unused, 0.0, units),
            offsets=matrices.offsets,
            rows=rows,
            row_lower=matrices.row_lower / row_units,
            row_upper=matrices.row_upper / row_units,
            lower=matrices.lower / units,
            upper=np.where(unused, np.minimum(matrices.upper, 0.0), matrices.upper / units),
            integer=matrices.integer,
            usually_whole=matrices.integer & ~design,
            columns=matrices.columns,
            units=units,
            row_units=row_units,
            most=most / units,
            substitution=substitution,
        )
    )


def unscaled(matrices: Matrices) -> Scaled:
    """The model as it was typed, for a second try where the scaled one failed."""
    count, width = matrices.rows.shape
    most = implied_upper(matrices)
    return Scaled(**vars(matrices), units=np.ones(width), row_units=np.ones(count), most=most)


def _limit_sizes(matrices: Matrices) -> np.ndarray:
    sides = np.abs([matrices.row_lower, matrices.row_upper])
    return np.where(np.isfinite(sides), sides, 0.0).max(axis=0)


def _sizes_by_rows(matrices: Matrices, entries: sparse.coo_array, sizes: np.ndarray) -> np.ndarray:
    """For a column without a bound, the size at which it outweighs the rest of all its rows."""
    guesses = np.full(len(sizes), np.nan)
    if np.isfinite(sizes).all():
        return guesses
    factors, totals = np.abs(entries.data), _limit_sizes(matrices)
    known = np.isfinite(sizes)[entries.col]
    np.maximum.at(totals, entries.row[known], factors[known] * sizes[entries.col[known]])
    told = ~known & (totals[entries.row] > 0)
    np.fmax.at(guesses, entries.col[told], totals[entries.row[told]] / factors[told])
    return guesses


def _column_units(
    matrices: Matrices, entries: sparse.coo_array, sizes: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    """One unit for all quantities, which keeps a network's entries at 1; less for small ones."""
    common = _common_unit(matrices, entries, sizes, counts)
    own = np.clip(np.where(sizes > 0, sizes, common), common * _SMALLEST_SHARE, common)
    return np.where(counts, 1.0, _power_of_two(own))


def _common_unit(
    matrices: Matrices, entries: sparse.coo_array, sizes: np.ndarray, counts: np.ndarray
) -> float:
    """Goes by the rows that force a quantity, such as demands, as a bound may be a mere big-M."""
    quantity = ~counts[entries.col]
    factors = _geometric_means(entries, np.abs(entries.data), quantity)
    amounts = _limit_sizes(matrices) / factors
    forcing = (matrices.row_lower > 0) | (matrices.row_upper < 0)
    bounds = sizes[~counts & (sizes > 0) & np.isfinite(sizes)]
    amounts = amounts[(amounts > 0) & forcing] if (amounts[forcing] > 0).any() else bounds
    if not len(amounts):
        return 1.0
    amounts = np.minimum(amounts, bounds.max()) if len(bounds) else amounts
    usual = float(np.median(amounts))
    unit = 1.0 if _USUAL_QUANTITY[0] <= usual <= _USUAL_QUANTITY[1] else usual / _TARGET_QUANTITY
    largest = amounts.max() if forcing.any() else usual
    return float(_power_of_two(max(unit, largest / _LARGEST_QUANTITY)))


def _row_units(
    matrices: Matrices, entries: sparse.coo_array, units: np.ndarray, counts: np.ndarray
) -> np.ndarray:
    factors, limits = np.abs(entries.data) * units[entries.col], _limit_sizes(matrices)
    quantity = ~counts[entries.col]
    usual = _geometric_means(entries, factors, quantity)
    # A row of decisions alone keeps large entries, so that being 1 over its limit is still seen.
    of_decisions = _geometric_means(entries, factors, ~quantity)
    usual = np.where(
        np.isnan(usual), of_decisions / np.clip(of_decisions, 1.0, _LARGEST_DESIGN_ENTRY), usual
    )
    usual = np.nan_to_num(usual, nan=1.0)
    smallest = np.full(len(limits), np.inf)
    np.minimum.at(smallest, entries.row, factors)
    usual = np.where(limits > 0, np.minimum(usual, np.maximum(limits, smallest)), usual)
    return _power_of_two(np.clip(limits / _LARGEST_ROW_VALUE, usual, usual * 2.0**10))


def _geometric_means(
    entries: sparse.coo_array, factors: np.ndarray, counted: np.ndarray
) -> np.ndarray:
    """By row, over the counted entries; NaN for a row with none."""
    rows, count = entries.row[counted], entries.shape[0]
    with np.errstate(invalid="ignore"):
        logs = np.bincount(rows, np.log2(factors[counted]), count)
        return np.exp2(logs / np.bincount(rows, minlength=count))


def _power_of_two(values: np.ndarray | float) -> np.ndarray:
    return np.exp2(np.round(np.log2(values)))


def _with_small_flows_linked(scaled: Scaled) -> Scaled:
    links = find_links(scaled, scaled.most, _LEAKY_SHARE)
    if not (count := len(links.flow)):
        return scaled
    added = links.rows(np.arange(count), len(scaled.units))
    return replace(
        scaled,
        rows=sparse.vstack([scaled.rows, added], format="csc"),
        row_lower=np.append(scaled.row_lower, np.full(count, -np.inf)),
        row_upper=np.append(scaled.row_upper, np.zeros(count)),
        row_units=np.append(scaled.row_units, scaled.units[links.flow]),
    )
