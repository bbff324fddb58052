"""Lists the public names, arguments, flags and config keys of whichever rap_exp is imported.

Run as a program with a release on PYTHONPATH, it prints that release's list as JSON.
"""

import dataclasses
import inspect
import json

import typer.main

import rap_exp
import rap_exp.analysis
from rap_exp.cli.main import app
from rap_exp.models import model_for
from rap_exp.sweep.composer import Composer

GROUPS = ("problem", "method", "engine", "tracking", "tuning", "experiment")


def arguments(function):
    return [f"({name})" for name in inspect.signature(function).parameters if name != "self"]


def members(value):
    """The arguments of a function, or the arguments and public members of a class."""
    if not isinstance(value, type):
        return arguments(value) if callable(value) else []
    ours = [base for base in value.__mro__ if base.__module__.startswith("rap_exp")]
    names = {name for base in ours for name in vars(base)} | {*getattr(value, "model_fields", ())}
    if dataclasses.is_dataclass(value):
        names |= {field.name for field in dataclasses.fields(value)}
    if value is rap_exp.Model:  # plug-ins are handed one, and most of its members are attributes
        names |= set(vars(model_for(rap_exp.benchmark("bricker"))))
    found = [name for name in names if not name.startswith("_")]
    return found + (arguments(value.__init__) if inspect.isfunction(value.__init__) else [])


def keys(node, prefix=""):
    for key, value in node.items():
        yield f"{prefix}{key}"
        if isinstance(value, dict) and key not in ("grid", "methods", "factors"):
            yield from keys(value, f"{prefix}{key}.")


def python_surface():
    return {
        f"{module.__name__}.{name}": members(getattr(module, name))
        for module in (rap_exp, rap_exp.analysis)
        for name in module.__all__
    }


def command_surface():
    return {
        f"rap-exp {name}": [
            flag
            for each in command.params
            for flag in (*each.opts, *each.secondary_opts)
            if flag[0] == "-"
        ]
        for name, command in typer.main.get_command(app).commands.items()
    }


def config_surface():
    composer = Composer()

    def composed(*overrides):
        return composer.compose([axis.settings[0] for axis in composer.axes(overrides).values()])[0]

    root = {key: node for key, node in composed().items() if key not in (*GROUPS, "hydra")}
    found = {"config": list(keys(root))}
    for group in GROUPS:
        for option in composer.options(group):
            node = {} if group == "experiment" else composed(f"{group}={option}")[group]
            found[f"{group}={option}"] = list(keys(node))
    return found


def surface():
    return python_surface() | command_surface() | config_surface()


if __name__ == "__main__":
    lines = (f"{json.dumps(k)}: {json.dumps(' '.join(sorted(v)))}" for k, v in surface().items())
    print("{\n" + ",\n".join(sorted(lines)) + "\n}")
