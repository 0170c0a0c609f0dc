from typing import Any

from django.apps import apps
from django.conf import settings
from django.core import checks


def every_model_says_whose_it_is(**kwargs: Any) -> list[checks.CheckMessage]:
    """A model with no `licensee_path` could not be hidden from another licensee's staff."""
    return [
        checks.Error("Set licensee_path: a lookup to the licensee, or None if shared.", obj=model, id="core.E001")
        for model in apps.get_models()
        if model._meta.app_config.name in settings.PRODUCT_APPS
        and not hasattr(model, "instance_type")
        and not model.__name__.startswith("Historical")
        and not hasattr(model, "licensee_path")
    ]
