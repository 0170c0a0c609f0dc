"""The API takes its names from the models and buttons, so a rename there would silently break users' programs.

promised_names.json holds every name that has been offered. To add the new ones, run this with MVDDS_PROMISE=1.
"""

import json
import os
from pathlib import Path

from django.core.management import get_commands, load_command_class

from mvdds_ops.api.resources import RESOURCES
from mvdds_ops.api.serializers import public_fields
from mvdds_ops.core.offers import Action, Export, offers_of
from mvdds_ops.core.records.kinds import all_kinds

PROMISED = Path(__file__).with_name("promised_names.json")


def offered_names():
    names = {f"columns of {kind.name}": kind.header for kind in all_kinds()}
    for resource in RESOURCES:
        names[f"{resource.name}/"] = [field.name for field in public_fields(resource.model)]
        names[f"writes to {resource.name}/"] = resource.verbs
        for folder, kind in (("actions", Action), ("exports", Export)):
            for offer in offers_of(resource.model, kind):
                names[f"{resource.name}/ID/{folder}/{offer.name}/"] = offer.form.base_fields
    for name, app in get_commands().items():
        if app in ("mvdds_ops.core", "licenses", "stations", "complaints", "reports"):
            parser = load_command_class(app, name).create_parser("mvdds-ops", name)
            shown = [action for action in parser._actions if action.help != "==SUPPRESS=="]
            names[f"command {name}"] = [flag for action in shown for flag in action.option_strings]
    return {key: set(values) for key, values in names.items()}


def test_no_name_that_was_offered_has_gone():
    offered = offered_names()
    promised = {key: set(words.split()) for key, words in json.loads(PROMISED.read_text()).items()}
    assert {key: words for key, words in promised.items() if key not in offered or words - offered[key]} == {}
    if os.environ.get("MVDDS_PROMISE"):
        PROMISED.write_text(
            json.dumps({key: " ".join(sorted(offered[key])) for key in sorted(offered)}, indent=1) + "\n"
        )
