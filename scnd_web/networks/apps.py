from django.apps import AppConfig

from scnd_web.networks.extensions import add_tab


class NetworksConfig(AppConfig):
    name = "scnd_web.networks"

    def ready(self) -> None:
        add_tab("Overview", "networks:detail", 0)
        add_tab("Data", "networks:tables", 10)
        add_tab("History", "networks:history", 90)
