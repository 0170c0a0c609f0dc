from importlib import import_module

from django.apps import AppConfig


class CoreConfig(AppConfig):
    name = "mvdds_ops.core"
    verbose_name = "System"

    def ready(self) -> None:
        import_module("mvdds_ops.core.hooks")
