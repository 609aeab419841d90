"""Studies and comparisons. Their work is ordinary runs, which share a batch in the queue."""

from typing import ClassVar

from django.conf import settings
from django.db import models
from django.urls import reverse

from optimizer.analysis import studies
from scnd_web.runs.fields import OrderedJSONField
from scnd_web.runs.models import Run


class Batch(models.Model):
    kind: ClassVar[str]

    network = models.ForeignKey("networks.Network", models.CASCADE, related_name="+")
    title = models.CharField(max_length=200)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse(f"studies:{self.kind}", args=[self.pk])

    @property
    def key(self) -> str:
        return f"{self.kind}-{self.pk}"

    def own_runs(self) -> models.QuerySet[Run]:
        """Those that it launched, which it cancels and deletes with itself."""
        return Run.objects.filter(batch=self.key)


class Study(Batch):
    kind = "study"

    definition = OrderedJSONField()
    runs = models.ManyToManyField(Run, through="Step", related_name="+")

    class Meta(Batch.Meta):
        verbose_name_plural = "studies"

    @property
    def asked(self) -> studies.Study:
        return studies.Study(**self.definition)


class Step(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="steps")
    run = models.OneToOneField(Run, models.CASCADE, related_name="+")
    value = models.FloatField()

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.value:g}"


class Comparison(Batch):
    kind = "comparison"

    runs = models.ManyToManyField(Run, related_name="+")
