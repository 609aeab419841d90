"""JSON read strictly: nothing is dropped, and nothing is built past the limits."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from optimizer.core.errors import MOST_PROBLEMS, InputError, Problem, quoted
from optimizer.files.decoding import decode
from optimizer.files.limits import DEEPEST_NESTING, MOST_CELLS, refuse_count, refuse_size
from optimizer.files.options import Findings, ReadOptions
from optimizer.tables.cells import Unreadable
from optimizer.tables.limits import MOST_ROWS

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{},'))
_HINTS = {
    "'": "JSON takes double quotes.",
    "“": "JSON takes straight double quotes.",
    "/": "JSON has no comments.",
    "#": "JSON has no comments.",
    "}": "Look for a comma too many before it.",
    "]": "Look for a comma too many before it.",
    "": "The file ends too soon.",
}


class _Repeating(dict):
    """An object in which the keys `repeated` were given more than once."""

    repeated: list[str]


def load_json(data: bytes, *, cells: bool = False) -> Any:
    """The value of a JSON text. With `cells`, NaN is left for validation to report by its cell."""
    refuse_size(len(data))
    return parse_json(decode({"": data}, Findings(ReadOptions(encoding="utf-8")))[""], cells)


def parse_json(text: str, cells: bool) -> Any:
    _refuse_past_limits(text)
    repeats = False

    def build(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal repeats
        built = dict(pairs)
        if len(built) < len(pairs):
            repeats, built = True, _Repeating(built)
            built.repeated = [key for key, n in Counter(key for key, _ in pairs).items() if n > 1]
        return built

    def constant(word: str) -> Unreadable:
        if not cells:
            raise InputError(f"This is not valid JSON: {word} is not a number.")
        return Unreadable(f'"{word}" is not a number.')

    try:
        value = json.loads(text, object_pairs_hook=build, parse_constant=constant)
    except json.JSONDecodeError as error:
        place = f"line {error.lineno}, column {error.colno}"
        hint = _HINTS.get(text[error.pos : error.pos + 1], "")
        fault = error.msg.removesuffix(" at").removesuffix(" starting")
        raise InputError(f"This is not valid JSON at {place}: {fault}. {hint}".strip()) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("This JSON holds a number with too many digits.") from None
    if repeats:
        raise InputError(islice(_repeated_keys(value, ()), MOST_PROBLEMS + 2))
    return value


def _refuse_past_limits(text: str) -> None:
    """Measure the text by its brackets and commas, outside strings, before anything is built."""
    data = text.encode(errors="replace")
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    skeleton = data.translate(None, _NOT_STRUCTURE).replace(b'""', b"")
    skeleton = re.sub(rb'"[^"]*"?', b"", skeleton)
    refuse_count(skeleton.count(b","), MOST_CELLS, "values")
    refuse_count(skeleton.count(b"{") - MOST_PROBLEMS, MOST_ROWS, "rows")
    refuse_count(skeleton.count(b"["), 3 * MOST_ROWS, "lists")
    brackets = np.frombuffer(skeleton.replace(b",", b""), np.uint8)
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    depth = int(steps.cumsum(dtype=np.int32).max(initial=0))
    refuse_count(depth, DEEPEST_NESTING, "levels of nesting")


def _repeated_keys(value: Any, path: tuple[str | int, ...]) -> Iterator[Problem]:
    if isinstance(value, _Repeating):
        table = row = None
        if len(path) > 2 and path[-3] == "tables" and isinstance(path[-1], int):
            table, row = quoted(path[-2])[1:-1], path[-1] + 1
        elif path == ("settings",):
            table = "settings"
        for key in value.repeated:
            column = quoted(key)[1:-1] if table else None
            yield Problem(table, row, column, f"{quoted(key)} is given twice. Keep one of them.")
    if isinstance(value, dict | list):
        for step, inner in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _repeated_keys(inner, (*path, step))
