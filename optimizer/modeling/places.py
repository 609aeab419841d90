"""The `place` column of facilities: a town that supplies missing coordinates."""

from optimizer.core.errors import MOST_PROBLEMS, Problem, quoted
from optimizer.modeling.gazetteer import Match, find_place
from optimizer.tables.rows import Rows
from optimizer.tables.schema import Column

COORDINATES = ("latitude", "longitude")
PLACE = Column(
    "place",
    "text",
    'Its town, with the region or country where needed, such as "Portland, Maine, US". '
    "It fills in blank coordinates.",
    default=None,
    supplies=COORDINATES,
)
MOST_NOTES = 100
_MOST_LISTED = 8


def fill_coordinates(rows: Rows, problems: list[Problem]) -> list[Problem]:
    """Give each row that has a place and no coordinates its town's. Returns what was matched."""
    latitudes, longitudes = (rows.cells[name] for name in COORDINATES)
    matched: dict[str, tuple[int, Match]] = {}
    for position, place in enumerate(rows.cells[PLACE.name]):
        blank = [name for name in COORDINATES if rows.cells[name][position] is None]
        if place is None or any((rows.numbers[position], name) in rows.faulty for name in blank):
            continue
        if len(problems) > MOST_PROBLEMS + 1:
            break
        if len(blank) == 1:
            message = "Fill this in, or clear both coordinates to take those of the place."
            problems.append(rows.problem(position, blank[0], message))
        elif blank:
            match = find_place(place)
            if town := match.town:
                latitudes[position], longitudes[position] = town.latitude, town.longitude
                matched.setdefault(place, (position, match))
            else:
                problems.append(rows.problem(position, PLACE.name, why_unmatched(place, match)))
    return _notes(rows, matched)


def why_unmatched(place: str, match: Match, otherwise: str = ", or type the coordinates") -> str:
    if match.towns:
        return f"{quoted(place)} could be {_listed(match)}. Add the region or country{otherwise}."
    if (elsewhere := find_place(place.replace("،", ",").partition(",")[0])).towns:
        return (
            f"No town matches {quoted(place)}. Elsewhere there is {_listed(elsewhere)}. "
            f"Correct the region or country{otherwise}."
        )
    return (
        f"No town of 1,000 people or more is called {quoted(place)}. "
        f"Check the spelling, or name a town nearby{otherwise}."
    )


def _listed(match: Match) -> str:
    shown = [f"{town} ({town.population:,} people)" for town in match.towns[:_MOST_LISTED]]
    if others := len(match.towns) - len(shown):
        shown.append(f"{others:,} more")
    return "; or ".join(filter(None, ("; ".join(shown[:-1]), shown[-1])))


def _notes(rows: Rows, matched: dict[str, tuple[int, Match]]) -> list[Problem]:
    # Of many matches, those that passed over a namesake are the ones worth reading.
    told = sorted(matched, key=lambda place: len(matched[place][1].towns) == 1)[:MOST_NOTES]
    notes = []
    for place in sorted(told, key=lambda place: matched[place][0]):
        position, match = matched[place]
        town = match.towns[0]
        where = f"{town} ({town.latitude:.2f}, {town.longitude:.2f})"
        notes.append(rows.problem(position, PLACE.name, f"{quoted(place)} was taken as {where}."))
    if others := len(matched) - len(told):
        message = f"Other places that were matched: {others:,}."
        notes.append(Problem(rows.table.name, None, PLACE.name, message))
    return notes
