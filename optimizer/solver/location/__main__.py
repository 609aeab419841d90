"""`python -m optimizer.solver.location` compiles the fast path ahead of its first use."""

from optimizer.solver.location import prepare

if __name__ == "__main__":
    prepare()
