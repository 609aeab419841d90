"""Stress tests. Each case is one run, which holds every tested plan on one changed network."""

from django.db import models
from django.urls import reverse

from scnd_web.runs.fields import OrderedJSONField
from scnd_web.runs.models import Run
from scnd_web.studies.models import Batch


class StressTest(Batch):
    kind = "stress"

    network_revision = models.PositiveBigIntegerField()
    # The `id` and `label` of each, in the order of each run's job. Today's plan has a `digest`.
    plans = OrderedJSONField()

    def get_absolute_url(self) -> str:
        return reverse("stress:test", args=[self.pk])


class Case(models.Model):
    class Kind(models.TextChoices):
        BASE = "base"
        SCENARIO = "scenario"
        LOSS = "loss"

    test = models.ForeignKey(StressTest, models.CASCADE, related_name="cases")
    # A case outlives its run, or deleting the worst one would improve a plan's standing unseen.
    run = models.OneToOneField(Run, models.SET_NULL, null=True, related_name="+")
    kind = models.CharField(max_length=10, choices=Kind)
    name = models.TextField()
    scenario = models.ForeignKey("scenarios.Scenario", models.SET_NULL, null=True, related_name="+")
    # The scenario's changes when the test started, and why any of them did not apply.
    changes = OrderedJSONField(default=list)
    lapsed = OrderedJSONField(default=list)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name
