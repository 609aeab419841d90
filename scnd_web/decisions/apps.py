from django.apps import AppConfig

from scnd_web.networks.extensions import add_panel, add_tab


class DecisionsConfig(AppConfig):
    name = "scnd_web.decisions"

    def ready(self) -> None:
        from scnd_web.decisions.pages.records import overview_panel
        from scnd_web.decisions.todays_plan import follow_rename
        from scnd_web.networks.signals import renamed

        renamed.connect(follow_rename)
        add_tab("Today's plan", "decisions:today", 30)
        add_tab("Decisions", "decisions:records", 50)
        add_panel("decisions/network_panel.html", "side", position=5, context=overview_panel)
