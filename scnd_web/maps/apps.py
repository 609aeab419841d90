from django.apps import AppConfig

from scnd_web.networks.extensions import add_panel


class MapsConfig(AppConfig):
    name = "scnd_web.maps"

    def ready(self) -> None:
        add_panel("maps/network_panel.html", "main", position=60)
