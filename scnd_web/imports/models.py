import uuid

from django.conf import settings
from django.db import models
from django.utils import timezone

from optimizer.tables import LONGEST_NAME
from scnd_web.networks.models import Network


class SavedMapping(models.Model):
    network = models.ForeignKey(Network, models.CASCADE, related_name="mappings")
    name = models.CharField(max_length=LONGEST_NAME)
    # A mapping document, as `scnd import --mapping` reads it.
    mapping = models.JSONField()
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ("name", "id")
        constraints = (models.UniqueConstraint("network", "name", name="imports_mapping_name"),)

    def __str__(self) -> str:
        return self.name

    @property
    def tables(self) -> list[str]:
        return list(dict.fromkeys(feed["table"] for feed in self.mapping["feeds"]))


class HeldFile(models.Model):
    """An upload whose owner is saying what it holds. Any web process can go on with it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    name = models.CharField(max_length=LONGEST_NAME)
    content = models.BinaryField()
    # None while the file is to make a new network.
    network = models.ForeignKey(Network, models.CASCADE, null=True, related_name="+")
    # What the upload form said: encoding, decimal, model and table, and the mode of a table's rows.
    choices = models.JSONField(default=dict)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name
