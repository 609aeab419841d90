"""Comparisons and their statistics in words."""

import math

STRENGTHS = {
    2: "slightly",
    3: "moderately",
    4: "moderately to strongly",
    5: "strongly",
    6: "strongly to very strongly",
    7: "very strongly",
    8: "very strongly to extremely",
    9: "extremely",
}


def side_and_strength(ratio: float) -> tuple[str, float]:
    """Which item an answer favours, and by how many times."""
    if math.isnan(ratio):
        return "", 0
    strength = round(max(ratio, 1 / ratio), 2)
    return "equal" if strength == 1 else "first" if ratio > 1 else "second", strength


def sentence(first: str, second: str, ratio: float, of_criteria: bool) -> str:
    side, strength = side_and_strength(ratio)
    if not side:
        return "Not answered"
    if side == "equal":
        return "Equally important" if of_criteria else "Equally good"
    # The isolates keep a right-to-left name from reordering the sentence around it.
    winner = f"\u2068{first if side == 'first' else second}\u2069"
    quality = "more important" if of_criteria else "better"
    if strength in STRENGTHS:
        return f"{winner} is {STRENGTHS[int(strength)]} {quality} ({strength:g})"
    return f"{winner} is {strength:g} times as {'important' if of_criteria else 'good'}"


def agreement_word(concordance: float | None) -> str:
    if concordance is None:
        return ""
    return "strong" if concordance >= 0.7 else "moderate" if concordance >= 0.4 else "weak"


def alpha_word(alpha: float | None) -> str:
    if alpha is None:
        return ""
    return "good" if alpha >= 0.8 else "acceptable" if alpha >= 0.7 else "low"
