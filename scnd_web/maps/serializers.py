import math

from rest_framework import serializers

from optimizer.analysis.greenfield import MOST_SITES
from scnd_web.networks.api.serializers import NetworkProblemSerializer


class GreenfieldQuerySerializer(serializers.Serializer):
    sites = serializers.IntegerField(
        min_value=1, max_value=MOST_SITES, default=10, help_text="The most new sites to try."
    )
    reach = serializers.FloatField(
        min_value=0, required=False, help_text="The distance within which demand counts as reached."
    )
    keep = serializers.ListField(
        child=serializers.CharField(),
        default=list,
        help_text="Existing sites that go on serving the customers near them.",
    )

    def validate_reach(self, reach: float) -> float:
        if not math.isfinite(reach):
            raise serializers.ValidationError("A valid number is required.")
        return reach


class SiteSerializer(serializers.Serializer):
    name = serializers.CharField()
    latitude = serializers.FloatField()
    longitude = serializers.FloatField()


class NewSitesSerializer(serializers.Serializer):
    sites = serializers.ListField(child=SiteSerializer(), max_length=MOST_SITES)
    like = serializers.CharField(
        required=False,
        allow_null=True,
        allow_blank=True,
        help_text="The distributor whose terms they copy. By default, the medians of all.",
    )


class ProposedSiteSerializer(SiteSerializer):
    town = serializers.CharField()
    share = serializers.FloatField(help_text="The share of demand to which it is nearest.")
    beside = serializers.CharField(help_text="An existing site at the same spot, or blank.")


class ProposalSerializer(serializers.Serializer):
    count = serializers.IntegerField()
    mean_distance = serializers.FloatField(help_text="Weighted by demand.")
    longest_distance = serializers.FloatField()
    within_reach = serializers.FloatField(help_text="A share of demand.")
    sites = ProposedSiteSerializer(many=True)


class GreenfieldSerializer(serializers.Serializer):
    unit = serializers.CharField()
    reach = serializers.FloatField()
    proposals = ProposalSerializer(many=True)


class PlacedSiteSerializer(SiteSerializer):
    role = serializers.CharField()
    demand = serializers.FloatField(help_text="Over all products and periods.")


class InputSerializer(serializers.Serializer):
    views = serializers.ListField(
        child=serializers.DictField(), help_text="Totals, and demand and capacity by period."
    )
    sites = PlacedSiteSerializer(many=True)
    unplaced = serializers.IntegerField(help_text="How many facilities have no coordinates.")
    warnings = NetworkProblemSerializer(many=True)
