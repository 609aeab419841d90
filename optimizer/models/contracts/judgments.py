"""The tables of expert judgments, from which agility and values may be derived."""

import math
from collections.abc import Iterator
from itertools import islice

from optimizer.core.errors import MOST_PROBLEMS, Problem, quoted
from optimizer.tables.network import Network
from optimizer.tables.rows import Row
from optimizer.tables.schema import Column, Rule, Table, name_key, number, reference

DEFAULT_CRITERIA = {
    "agility": (
        "Market sensitivity",
        "Flexibility",
        "Delivery speed",
        "Product quality",
        "Competence",
        "Information technology",
    ),
    "values": (
        "Trustworthiness",
        "Service",
        "Justice",
        "Honesty",
        "Public interest",
        "Self-control",
    ),
}
# A pair given both ways round may be rounded, as in 8 and 0.13.
_RECIPROCAL_TOLERANCE = 0.05
_PURPOSE = "Score partners from experts' judgments"

_OBJECTIVE = Column(
    "objective", "choice", "The score it counts towards.", key=True, choices=(*DEFAULT_CRITERIA,)
)


def _compared(name: str, help: str) -> Column:
    return Column(name, "reference", help, key=True, refers_to=("criteria", "facilities"))


CRITERIA = Table(
    "criteria",
    "What experts judge partners on.",
    (_OBJECTIVE, name_key("name", "The criterion, such as Delivery speed.")),
    need="optional",
    purpose=_PURPOSE,
)

EXPERTS = Table(
    "experts",
    "The people whose judgments score the partners.",
    (
        name_key("name", "The expert's name or post."),
        number("weight", "How much this expert counts beside the others; 0 for none.", default=1),
    ),
    need="optional",
    purpose=_PURPOSE,
)

JUDGMENTS = Table(
    "judgments",
    "Experts' comparisons of two criteria, or of two partners on one criterion.",
    (
        reference("expert", "experts", "Who judges."),
        _OBJECTIVE,
        reference(
            "criterion",
            "criteria",
            "What two partners are compared on. Blank when comparing two criteria.",
            blank="none",
        ),
        reference("product", "products", "Blank means every product.", blank="all"),
        _compared("first", "A partner, or a criterion when the criterion column is blank."),
        _compared("second", "Another partner of the same role, or another criterion."),
        Column(
            "ratio",
            "ratio",
            "How many times as good the first is: 1 equal, 3 moderately, 5 strongly, "
            "7 very strongly, 9 extremely better; 1/3 to 1/9 when the second is better.",
            positive=True,
            minimum=1e-6,
            maximum=1e6,
        ),
    ),
    need="optional",
    purpose=_PURPOSE,
)


def _comparable_rule(network: Network) -> Iterator[Problem]:
    """Each row compares two criteria of its objective, or two partners of one role."""
    numbers = network.row_numbers("judgments")
    if not numbers:
        return
    criteria = {(row["objective"], row["name"]) for row in network.rows("criteria")}
    roles = dict(
        zip(network.names("facilities"), network.expanded("facilities")["role"], strict=True)
    )
    problems = (
        Problem("judgments", row_number, column, message)
        for row_number, row in zip(numbers, network.rows("judgments"), strict=True)
        for column, message in _faults(row, criteria, roles)
    )
    yield from islice(problems, MOST_PROBLEMS + 2)


def _faults(
    row: Row, criteria: set[tuple[str, str]], roles: dict[str, str]
) -> Iterator[tuple[str, str]]:
    objective, first, second = row["objective"], row["first"], row["second"]
    for column in ("criterion",) if "criterion" in row else ("first", "second"):
        if (objective, row[column]) not in criteria:
            hint = " To compare partners, fill in the criterion." if row[column] in roles else ""
            yield column, f"{quoted(row[column])} is not a criterion of {objective}.{hint}"
    if "criterion" in row:
        strangers = [c for c in ("first", "second") if roles.get(row[c], "customer") == "customer"]
        for column in strangers:
            hint = "" if row[column] in roles else " To compare criteria, leave criterion blank."
            yield column, f"{quoted(row[column])} is not a producer or distributor.{hint}"
        if not strangers and roles[first] != roles[second]:
            message = f"{quoted(first)} is a {roles[first]} and {quoted(second)} a {roles[second]}."
            yield "second", f"{message} Compare partners of one role."
    if first == second and row.get("ratio", 1) != 1:
        yield "second", f"{quoted(first)} is compared with itself. Choose another."


def _reciprocal_rule(network: Network) -> Iterator[Problem]:
    """A pair that is given both ways round must say the same thing both times."""
    seen: dict[tuple, tuple[int, float]] = {}
    for row_number, row in zip(
        network.row_numbers("judgments"), network.rows("judgments"), strict=True
    ):
        first, second = row["first"], row["second"]
        if "ratio" not in row or first == second:
            continue
        question = (row["expert"], row["objective"], row.get("criterion"), row.get("product"))
        seen[*question, first, second] = row_number, row["ratio"]
        other, ratio = seen.get((*question, second, first), (None, 1 / row["ratio"]))
        if abs(math.log(ratio * row["ratio"])) > _RECIPROCAL_TOLERANCE:
            message = (
                f"Rows {other} and {row_number} compare {quoted(first)} and {quoted(second)} both "
                f"ways round, but {ratio:.3g} and {row['ratio']:.3g} are not reciprocals. "
                "Keep one of them."
            )
            yield Problem("judgments", row_number, "ratio", message)


TABLES: tuple[Table, ...] = (CRITERIA, EXPERTS, JUDGMENTS)
RULES: tuple[Rule, ...] = (_comparable_rule, _reciprocal_rule)
