"""A network's rows. Write them through `services` and `editing`, which keep its history."""

import uuid
from datetime import datetime, timedelta
from typing import Any

from django.conf import settings as site_settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from optimizer.modeling import ModelSpec
from optimizer.models import get_model
from optimizer.tables import LONGEST_NAME, Schema

# How long a deleted network can be restored.
RESTORABLE_FOR = timedelta(days=30)


def _person() -> Any:
    return models.ForeignKey(
        site_settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )


class _Present(models.Manager["Network"]):
    def get_queryset(self) -> models.QuerySet["Network"]:
        return super().get_queryset().filter(deleted_at=None)


class Network(models.Model):
    name = models.CharField(max_length=LONGEST_NAME)
    model = models.CharField(max_length=60)
    settings = models.JSONField(default=dict)
    # With none, everyone sees it.
    team = models.ForeignKey("accounts.Team", models.PROTECT, null=True, related_name="networks")
    # Rises whenever a row or setting changes.
    revision = models.PositiveIntegerField(default=1)
    created_at = models.DateTimeField(default=timezone.now)
    created_by = _person()
    updated_at = models.DateTimeField(default=timezone.now)
    updated_by = _person()
    # A deleted network is hidden, with all that belongs to it, until it is restored or erased.
    deleted_at = models.DateTimeField(null=True)

    objects = _Present()
    with_deleted = models.Manager["Network"]()

    class Meta:
        ordering = ("-id",)

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("networks:detail", args=[self.pk])

    @property
    def planning_model(self) -> ModelSpec:
        return get_model(self.model)

    @property
    def schema(self) -> Schema:
        return self.planning_model.schema

    @property
    def currency(self) -> str:
        return self.settings.get("currency", "")

    @property
    def restorable_until(self) -> datetime | None:
        return self.deleted_at and self.deleted_at + RESTORABLE_FOR


class Action(models.TextChoices):
    CREATE = "create", "Created the network"
    COPY = "copy", "Created it as a copy"
    IMPORT = "import", "Imported data"
    CLEAR = "clear", "Cleared a table"
    EDIT = "edit", "Edited rows"
    DELETE_ROWS = "delete_rows", "Deleted rows"
    REORDER = "reorder", "Moved a row"
    GREENFIELD = "greenfield", "Added greenfield sites"
    SETTINGS = "settings", "Changed settings"
    RENAME = "rename", "Renamed the network"
    TEAM = "team", "Changed who sees it"
    DELETE = "delete", "Deleted the network"
    RESTORE = "restore", "Restored the network"
    UNDO = "undo", "Undid a change"


class HistoryEntry(models.Model):
    """One change of a network, as `services.record_change` wrote it."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="history")
    at = models.DateTimeField()
    # A name, so that it outlives the account. Blank for the site itself.
    by = models.TextField(blank=True)
    action = models.CharField(max_length=20, choices=Action)
    file = models.TextField(blank=True)
    # The name that it deleted, if there was just one.
    subject = models.TextField(blank=True, default="")
    undoes = models.OneToOneField("self", models.SET_NULL, null=True, related_name="undone_by")
    # The network's, after the change.
    revision = models.PositiveIntegerField()
    # By table, how many rows were added, changed, removed and moved.
    counts = models.JSONField()
    # By table, the old and new names.
    renames = models.JSONField()
    # The periods that it left, if it removed or moved any.
    periods = models.JSONField(null=True)
    # The bytes that its rows take.
    size = models.PositiveIntegerField()

    class Meta:
        ordering = ("-id",)
        verbose_name_plural = "history entries"

    def __str__(self) -> str:
        return self.get_action_display()

    def get_absolute_url(self) -> str:
        return reverse("networks:history-entry", args=[self.network_id, self.pk])

    @property
    def rows_kept(self) -> bool:
        return bool(self.size or not self.counts)


class HistoryRows(models.Model):
    """Some of an entry's changes to one table, from the `first` on, as compressed JSON."""

    entry = models.ForeignKey(HistoryEntry, models.CASCADE, related_name="+")
    table = models.CharField(max_length=60)
    first = models.PositiveIntegerField()
    packed = models.BinaryField()

    class Meta:
        verbose_name_plural = "history rows"

    def __str__(self) -> str:
        return f"{self.table} from {self.first}"


class Edition(models.Model):
    """One whole set of rows.

    An import fills a new edition in many short transactions and then swaps it in, so it is all
    or nothing without holding the database's write lock for long.
    """

    network = models.OneToOneField(Network, models.SET_NULL, null=True, related_name="edition")
    # Until this time, an edition with no network is still being filled and must not be swept away.
    reserved_until = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Edition {self.pk}"


class RowSet(models.QuerySet):
    def of(self, network: Network) -> "RowSet":
        return self.filter(edition__network=network).order_by("position")


class StoredRow(models.Model):
    """A row of any table. `cells` holds the filled values that have no field of their own."""

    edition = models.ForeignKey(Edition, models.CASCADE, db_index=False, related_name="+")
    table = models.CharField(max_length=60)
    # Orders a table's rows. Deleting leaves gaps, so it is not the row number that people see.
    position = models.PositiveIntegerField()
    cells = models.JSONField(default=dict)

    objects = RowSet.as_manager()

    class Meta:
        abstract = True


def _key() -> Any:
    return models.ForeignKey("Name", models.CASCADE, null=True, db_index=False, related_name="+")


def _indexes(prefix: str, keys: int) -> list[models.Index]:
    """Row order, and each key where it is filled: most tables leave most keys empty."""
    return [
        models.Index(fields=["edition", "table", "position"], name=f"{prefix}_order"),
        *(
            models.Index(
                fields=[key], name=f"{prefix}_{key}", condition=models.Q((f"{key}__isnull", False))
            )
            for key in (f"key{number}" for number in range(1, keys + 1))
        ),
    ]


class Name(StoredRow):
    """A row that introduces a name: a material, a size of a facility, a scenario, and so on."""

    name = models.CharField(max_length=LONGEST_NAME)
    # The row's own references, such as the product that a grade belongs to.
    key1 = _key()
    key2 = _key()
    key3 = _key()

    class Meta:
        indexes = _indexes("networks_name", 3)

    def __str__(self) -> str:
        return self.name


class Facility(Name):
    # Blank in a model with one role.
    role = models.CharField(max_length=60, null=True)  # noqa: DJ001

    class Meta:
        verbose_name_plural = "facilities"


class Product(Name):
    pass


class Period(Name):
    pass


class Criterion(Name):
    objective = models.CharField(max_length=60)

    class Meta:
        verbose_name_plural = "criteria"


class Expert(Name):
    @property
    def weight(self) -> float:
        return self.cells.get("weight", 1)


class Judgment(StoredRow):
    """`first` and `second` are criteria when `criterion` is blank, and facilities otherwise."""

    expert = models.ForeignKey(Expert, models.CASCADE, related_name="judgments")
    objective = models.CharField(max_length=60)
    criterion = models.ForeignKey(Criterion, models.CASCADE, null=True, related_name="+")
    product = models.ForeignKey(Product, models.CASCADE, null=True, related_name="+")
    first = models.ForeignKey(Name, models.CASCADE, related_name="+")
    second = models.ForeignKey(Name, models.CASCADE, related_name="+")

    class Meta:
        indexes = _indexes("networks_judgment", 0)

    def __str__(self) -> str:
        return f"{self.first} against {self.second}"

    @property
    def ratio(self) -> Any:
        return self.cells.get("ratio")


class ParameterRow(StoredRow):
    """A row of any other table. `key_slots` says which reference each key holds."""

    key1 = _key()
    key2 = _key()
    key3 = _key()
    key4 = _key()
    key5 = _key()
    key6 = _key()

    class Meta:
        indexes = _indexes("networks_parameter", 6)

    def __str__(self) -> str:
        return f"{self.table} {self.position}"


class PendingImport(models.Model):
    """A checked file, kept between its preview and its acceptance by the same person."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    user = models.ForeignKey(site_settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    # The network's document as compressed JSON.
    packed = models.BinaryField()
    file = models.TextField(blank=True, default="")
    # The network that it would replace, at the revision with which the preview compared it.
    network = models.ForeignKey(Network, models.SET_NULL, null=True, related_name="+")
    revision = models.PositiveIntegerField(null=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return str(self.pk)
