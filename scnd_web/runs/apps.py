from django.apps import AppConfig

from scnd_web.networks.extensions import ListColumn, add_list_column, add_panel


class RunsConfig(AppConfig):
    name = "scnd_web.runs"

    def ready(self) -> None:
        from scnd_web.networks.signals import deleting, erasing
        from scnd_web.runs.selectors import load_latest_runs
        from scnd_web.runs.services import cancel_runs_of, delete_runs_of

        deleting.connect(cancel_runs_of)
        erasing.connect(delete_runs_of)
        add_list_column(ListColumn("Latest runs", "runs/latest.html", load_latest_runs))
        add_panel("runs/deletion.html", "deletion")
        add_panel("runs/start_button.html", "actions", position=90)
        add_panel("runs/network_panel.html", "main", position=10)
