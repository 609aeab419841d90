"""The former name of `methods`."""

from optimizer.heuristics.methods import run_heuristic

__all__ = ["run_heuristic"]
