"""Every non-dominated point of a knapsack problem, against its published front.

python -m benchmarks.knapsack 3kp40.json

The file has `name`, `weights`, `capacities`, `profits` and `pareto`.
"""

import json
import sys
from pathlib import Path

import optimizer
from scnd_web.cli.display import ProgressLine
from tests.optimizer.solver.fronts import figures, knapsack

if __name__ == "__main__":
    case = json.loads(Path(sys.argv[1]).read_text())
    result = optimizer.pareto_front(
        knapsack(case), points="all", gap=0, time_limit=3600, on_progress=ProgressLine()
    )
    found, published = ({*map(tuple, points)} for points in (figures(result), case["pareto"]))
    print("| Case | Published | Found | Missing | Extra | Seconds |\n|---|--:|--:|--:|--:|--:|")
    counts = [len(published), len(found), len(published - found), len(found - published)]
    print(f"| {case['name']} | {' | '.join(map(str, counts))} | {result.seconds:.0f} |")
    sys.exit(found != published)
