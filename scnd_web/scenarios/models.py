"""Named scenarios, and the runs that were made of them."""

from django.conf import settings
from django.db import models
from django.urls import reverse

import optimizer
from optimizer.analysis.changes import Changed, NetworkChange, apply_changes
from scnd_web.runs.fields import OrderedJSONField
from scnd_web.runs.models import Run

BASE = "Base network"


class Scenario(models.Model):
    """A list of changes. It keeps no copy of the network, so it follows every edit of that."""

    network = models.ForeignKey("networks.Network", models.CASCADE, related_name="scenarios")
    name = models.CharField(max_length=200)
    changes = OrderedJSONField(default=list)
    # Rises with each edit, so that one made from an old page is refused.
    revision = models.PositiveIntegerField(default=1)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["network", "name"], name="one_scenario")]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("scenarios:scenario", args=[self.pk])

    @property
    def network_changes(self) -> list[NetworkChange]:
        return [NetworkChange(**change) for change in self.changes]

    def applied_to(self, content: optimizer.Network) -> Changed:
        """`content` is the network as it stands, or as a run froze it."""
        return apply_changes(content, self.network_changes)


class ScenarioRun(models.Model):
    """A run made to compare scenarios. That of the unchanged network has no scenario."""

    run = models.OneToOneField(Run, models.CASCADE, related_name="scenario_run")
    scenario = models.ForeignKey(Scenario, models.CASCADE, null=True, related_name="runs")
    # The scenario's changes when the run started, and the sentence and problem of each.
    changes = OrderedJSONField(default=list)
    effects = OrderedJSONField(default=list)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Run {self.run_id}"

    @property
    def stale(self) -> str:
        """What has changed since the run: "network", "scenario" or nothing."""
        if self.run.network_changed:
            return "network"
        return "scenario" if self.scenario and self.scenario.changes != self.changes else ""

    @property
    def skipped(self) -> list[str]:
        return [f"{each['sentence']} {each['problem']}" for each in self.effects if each["problem"]]
