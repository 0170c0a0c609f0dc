"""Released names keep working. The API takes its own from the models and buttons, so a rename there is easily missed.

promised_names.json and promised_python.json hold every name that has been offered. To add the new ones, run this
with MVDDS_PROMISE=1.
"""

import inspect
import json
import os
import pkgutil
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace

import pytest
from django.contrib.auth.models import User
from django.core.management import get_commands, load_command_class

from mvdds_ops.api.resources import RESOURCES
from mvdds_ops.api.serializers import public_fields, serializer_for
from mvdds_ops.core.offers import Action, Export, offers_of
from mvdds_ops.core.records.kinds import all_kinds

PROMISED = Path(__file__).with_name("promised_names.json")
PROMISED_PYTHON = Path(__file__).with_name("promised_python.json")
PACKAGES = ("mvdds_ops", "licenses", "stations", "complaints", "reports")
SOME_ARGUMENTS = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def writable_fields(resource):
    """Those that an administrator may set on a new record, and those that must then be sent."""
    request = SimpleNamespace(user=User(is_superuser=True), GET={}, method="POST")
    fixed = resource.read_only(request, None)
    fields = serializer_for(resource.model)().fields
    writable = [name for name, field in fields.items() if not field.read_only and name not in fixed]
    return writable, [name for name in writable if fields[name].required]


def offered_names():
    names = {f"columns of {kind.name}": kind.header for kind in all_kinds()}
    for resource in RESOURCES:
        names[f"{resource.name}/"] = [field.name for field in public_fields(resource.model)]
        names[f"writes to {resource.name}/"] = resource.verbs
        if {"add", "change"} & set(resource.verbs):
            writable, required = writable_fields(resource)
            names[f"writable in {resource.name}/"] = writable
            names[f"optional in {resource.name}/"] = set(writable) - set(required)
        for folder, kind in (("actions", Action), ("exports", Export)):
            for offer in offers_of(resource.model, kind):
                names[f"{resource.name}/ID/{folder}/{offer.name}/"] = inputs = offer.form.base_fields
                if optional := [name for name, field in inputs.items() if not field.required]:
                    names[f"optional in {resource.name}/ID/{folder}/{offer.name}/"] = optional
    for name, app in get_commands().items():
        if app in ("mvdds_ops.core", "licenses", "stations", "complaints", "reports"):
            parser = load_command_class(app, name).create_parser("mvdds-ops", name)
            shown = [action for action in parser._actions if action.help != "==SUPPRESS=="]
            names[f"command {name}"] = [flag for action in shown for flag in action.option_strings]
    return {key: set(values) for key, values in names.items()}


@pytest.mark.django_db
def test_no_name_that_was_offered_has_gone():
    offered = offered_names()
    promised = {key: set(words.split()) for key, words in json.loads(PROMISED.read_text()).items()}
    assert {key: words for key, words in promised.items() if key not in offered or words - offered[key]} == {}
    if os.environ.get("MVDDS_PROMISE"):
        PROMISED.write_text(
            json.dumps({key: " ".join(sorted(offered[key])) for key in sorted(offered)}, indent=1) + "\n"
        )


def arguments_of(thing):
    """As words: `name`, `name=` with a default, `*` before those given by keyword only, `*args` and `**kwargs`."""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    words = []
    for each in parameters:
        if each.kind == each.KEYWORD_ONLY and not {"*", "*args"} & set(words):
            words.append("*")
        if each.kind in SOME_ARGUMENTS:
            words.append("*args" if each.kind == each.VAR_POSITIONAL else "**kwargs")
        else:
            words.append(each.name + ("" if each.default is each.empty else "="))
    return words


def defined_names(module):
    for name, thing in vars(module).items():
        if name.startswith("_") or not callable(thing) or getattr(thing, "__module__", None) != module.__name__:
            continue
        yield name, thing
        for member, value in vars(thing).items() if inspect.isclass(thing) else ():
            code = getattr(getattr(value, "__func__", None) or getattr(value, "fget", value), "__module__", None)
            if not member.startswith("_") and code == module.__name__ and not inspect.isclass(value):
                yield f"{name}.{member}", getattr(thing, member)


def python_names():
    names = {}
    for package in map(import_module, PACKAGES):
        for found in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            if not {"migrations", "__main__", "wsgi"} & set(found.name.split(".")):
                defined = defined_names(import_module(found.name))
                names[found.name] = {name: " ".join(arguments_of(thing)) for name, thing in defined}
    return names


def takes_every_call(new, old):
    """Whether each call that the old arguments allowed is allowed by the new."""

    def by_position(words):
        ends = [index for index, word in enumerate(words) if word.startswith("*")]
        return [word.rstrip("=") for word in words[: min(ends, default=len(words))]]

    if new == ["*args", "**kwargs"]:  # as early Python 3.11 gives for a class whose base has its own __new__
        return True
    kept = all(word in new or f"{word}=" in new for word in old if word != "*")
    nothing_more_needed = all(word in old or word.endswith("=") or word.startswith("*") for word in new)
    return kept and nothing_more_needed and by_position(new)[: len(by_position(old))] == by_position(old)


@pytest.mark.parametrize(
    ("new", "allowed"),
    [
        ("a b= * c=", True),
        ("a= b= d= * c= e=", True),
        ("b= a * c=", False),
        ("a b * c=", False),
        ("a * b= c=", False),
        ("a b=", False),
        ("a b= * c= d", False),
    ],
)
def test_arguments_may_only_be_added_and_only_with_a_default(new, allowed):
    assert takes_every_call(new.split(), ["a", "b=", "*", "c="]) is allowed


def test_each_function_and_class_imports_from_its_old_path_with_its_old_arguments():
    promised, broken = json.loads(PROMISED_PYTHON.read_text()), []
    for module, names in promised.items():
        for name, old in names.items():
            thing = import_module(module)
            for part in name.split("."):
                thing = getattr(thing, part, None)
            if thing is None or not takes_every_call(arguments_of(thing), old.split()):
                broken.append(f"{module}.{name}({old})")
    assert broken == []
    if os.environ.get("MVDDS_PROMISE"):
        for module, names in python_names().items():
            promised[module] = promised.get(module, {}) | names
        lines = (f"{json.dumps(key)}: {json.dumps(promised[key], sort_keys=True)}" for key in sorted(promised))
        PROMISED_PYTHON.write_text("{\n" + ",\n".join(lines) + "\n}\n")
