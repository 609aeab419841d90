from django.apps import AppConfig

from scnd_web.networks.extensions import add_panel


class MapsConfig(AppConfig):
    name = "scnd_web.maps"

    def ready(self) -> None:
        from scnd_web.maps.pages import input_context

        add_panel("maps/network_panel.html", "main", position=60)
        add_panel("maps/input.html", "checked", context=input_context)
