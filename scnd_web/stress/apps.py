from django.apps import AppConfig


class StressConfig(AppConfig):
    name = "scnd_web.stress"

    def ready(self) -> None:
        from scnd_web.decisions import ranking
        from scnd_web.stress.findings import latest_ranking

        ranking.rank_by(latest_ranking)
