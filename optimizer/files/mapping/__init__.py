"""Sheets in anyone's layout, read into a network by a mapping of their headings to its columns."""

from optimizer.files.mapping.applying import Mapped, apply_mapping
from optimizer.files.mapping.cells import is_number, shown
from optimizer.files.mapping.draft import Difference, Draft, Place, differences
from optimizer.files.mapping.feeds import (
    DATE_ORDERS,
    FRACTIONS,
    MOST_FEEDS,
    PERIOD_LENGTHS,
    Feed,
    columns_of,
    home_of,
    mapping_document,
    parse_feed,
    parse_mapping,
    period_column,
    roles_for,
    takes_fractions,
    through_roles,
)
from optimizer.files.mapping.grids import (
    Book,
    Grid,
    NoSheets,
    grid_of,
    open_book,
    sheet_of,
    whole_grid,
)
from optimizer.files.mapping.guessing import (
    complete_feed,
    fit,
    guess_column,
    guess_feed,
    guess_mapping,
    in_own_layout,
    with_renamed_sheets,
)
from optimizer.files.mapping.headings import main_value
from optimizer.files.mapping.sums import is_amount

__all__ = [
    "DATE_ORDERS",
    "FRACTIONS",
    "MOST_FEEDS",
    "PERIOD_LENGTHS",
    "Book",
    "Difference",
    "Draft",
    "Feed",
    "Grid",
    "Mapped",
    "NoSheets",
    "Place",
    "apply_mapping",
    "columns_of",
    "complete_feed",
    "differences",
    "fit",
    "grid_of",
    "guess_column",
    "guess_feed",
    "guess_mapping",
    "home_of",
    "in_own_layout",
    "is_amount",
    "is_number",
    "main_value",
    "mapping_document",
    "open_book",
    "parse_feed",
    "parse_mapping",
    "period_column",
    "roles_for",
    "sheet_of",
    "shown",
    "takes_fractions",
    "through_roles",
    "whole_grid",
    "with_renamed_sheets",
]
