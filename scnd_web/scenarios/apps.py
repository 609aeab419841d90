from django.apps import AppConfig


class ScenariosConfig(AppConfig):
    name = "scnd_web.scenarios"
