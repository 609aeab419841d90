"""The copy of its network that a run keeps. Each process remembers the last few that it read."""

from functools import lru_cache
from typing import Any

import orjson
from django.db import models

import optimizer
from optimizer.analysis import Outline, outline_of_document
from scnd_web.runs.fields import unpack


class FrozenInput(models.Model):
    """A network document as it was when a run started. Runs of the same input share one."""

    network = models.ForeignKey("networks.Network", models.CASCADE, related_name="+")
    digest = models.CharField(max_length=64)
    packed = models.BinaryField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["network", "digest"], name="one_input")]

    def __str__(self) -> str:
        return self.digest[:12]


def _document(digest: str) -> dict[str, Any]:
    packed = FrozenInput.objects.filter(digest=digest).values_list("packed", flat=True)
    return orjson.loads(unpack(packed[:1].get()))


@lru_cache(maxsize=2)
def frozen_network(digest: str) -> optimizer.Network:
    return optimizer.parse(_document(digest))


@lru_cache(maxsize=100)
def frozen_outline(digest: str) -> Outline:
    return outline_of_document(_document(digest))
