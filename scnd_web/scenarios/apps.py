from django.apps import AppConfig

from scnd_web.networks.extensions import add_panel, add_tab


class ScenariosConfig(AppConfig):
    name = "scnd_web.scenarios"

    def ready(self) -> None:
        from scnd_web.networks.signals import copied, renamed
        from scnd_web.scenarios.services import follow_copy, follow_rename

        copied.connect(follow_copy)
        renamed.connect(follow_rename)
        add_tab("Scenarios", "scenarios:list", 35)
        add_panel("scenarios/deletion.html", "deletion")
