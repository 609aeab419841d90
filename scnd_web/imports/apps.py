from django.apps import AppConfig


class ImportsConfig(AppConfig):
    name = "scnd_web.imports"

    def ready(self) -> None:
        from scnd_web.imports.mappings import follow_copy, follow_rename
        from scnd_web.networks.signals import copied, renamed

        copied.connect(follow_copy)
        renamed.connect(follow_rename)
