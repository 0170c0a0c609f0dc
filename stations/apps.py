from importlib import import_module

from django.apps import AppConfig


class StationsConfig(AppConfig):
    name = "stations"

    def ready(self) -> None:
        import_module("stations.hooks")
