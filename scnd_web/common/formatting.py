"""Numbers as pages write them. The library's figures write them the same way."""

from optimizer.analysis import BLANK, amount, duration, number, percent, unit_text

__all__ = ["BLANK", "amount", "duration", "number", "percent", "unit_text"]
