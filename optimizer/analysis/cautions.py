"""What a planner should know about a network's objectives before a run."""

from optimizer.modeling.spec import Goals


def shortage_warning(goals: Goals) -> str:
    """Empty unless an objective is at its best when no demand is served."""
    names = [each.name for each in goals.objectives if each.name in ("emissions", "distance")]
    if not names or "shortage" not in [each.name for each in goals.measures]:
        return ""
    return (
        f"This network allows shortage, so the least {' and '.join(names)} comes from serving "
        "nobody. Limit the shortage to keep such plans out."
    )
