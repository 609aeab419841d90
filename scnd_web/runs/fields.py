"""JSON as the runs app stores it."""

import json
import zlib
from typing import Any

from django.db import models


def encode(value: Any) -> str:
    """Strict JSON: NumPy values become plain ones, and what is not finite becomes null."""
    try:
        return json.dumps(value, separators=(",", ":"), allow_nan=False, default=_from_numpy)
    except ValueError:
        lenient = json.dumps(value, default=_from_numpy)
        return encode(json.loads(lenient, parse_constant=lambda _: None))


def _from_numpy(value: Any) -> Any:
    return value.tolist()


def pack(text: bytes) -> bytes:
    return zlib.compress(text, level=1)


def unpack(data: bytes | memoryview) -> bytes:
    return zlib.decompress(data)


class OrderedJSONField(models.Field):
    """JSON kept as text. PostgreSQL's jsonb would reorder the keys, whose order pages show."""

    def get_internal_type(self) -> str:
        return "TextField"

    def get_prep_value(self, value: Any) -> str:
        return encode(value)

    def from_db_value(self, value: str | None, *_: Any) -> Any:
        return None if value is None else json.loads(value)
