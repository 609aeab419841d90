"""What people have said about plans: today's, the shortlisted, and the chosen."""

import json
from functools import cached_property

from django.conf import settings
from django.db import models

from optimizer.core import Tables
from scnd_web.runs.fields import unpack


class CurrentPlan(models.Model):
    """What the organisation does today. It is priced afresh against each run's input."""

    network = models.OneToOneField(
        "networks.Network", models.CASCADE, primary_key=True, related_name="current_plan"
    )
    packed = models.BinaryField()
    digest = models.CharField(max_length=64)
    updated_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    updated_at = models.DateTimeField(auto_now=True)

    def __str__(self) -> str:
        return f"Today's plan of network {self.network_id}"

    @cached_property
    def tables(self) -> Tables:
        """The rows as they were entered."""
        return json.loads(unpack(self.packed))


class Shortlisting(models.Model):
    plan = models.OneToOneField(
        "runs.Plan", models.CASCADE, primary_key=True, related_name="shortlisting"
    )
    # Its label on the front. An added plan's number there is not its number in its own run.
    plan_label = models.CharField(max_length=50)
    added_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.SET_NULL, null=True, related_name="+"
    )
    added_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["added_at", "plan_id"]

    def __str__(self) -> str:
        return self.plan_label


class Decision(models.Model):
    """A record that never changes. A network's latest is in force, and supersedes the others.

    Protecting the plan also protects its run, the run's frozen input, and the network.
    """

    network = models.ForeignKey("networks.Network", models.PROTECT, related_name="decisions")
    plan = models.ForeignKey("runs.Plan", models.PROTECT, related_name="decisions")
    plan_label = models.CharField(max_length=50)
    note = models.TextField()
    input_digest = models.CharField(max_length=64)
    chosen_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    chosen_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Choice of {self.plan_label}"
