"""The fast path: which sites to open, by Benders decomposition over compiled network flows.

Importing this package, `problem` or `source` does not import numba.
"""


def prepare() -> None:
    """Compile the hot loops, or load them from disk. Call it at install or as a worker starts."""
    from optimizer.solver.location.warm_up import warm_up

    warm_up()
