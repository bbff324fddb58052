"""A problem that a user's function makes, as a config names it by `_target_`."""

import inspect
from collections.abc import Mapping
from typing import Any

from rap_exp.errors import InputError, suggest
from rap_exp.problem.problem import OPTION_DEFAULTS, Problem
from rap_exp.runtime.plugins import describe_exception, load_target


def make_user_problem(config: Mapping[str, Any]) -> Problem:
    """Call a user's function to make a problem, and apply the keys that it does not take."""
    target = str(config["_target_"])
    make = load_target(target, "problem")
    if not callable(make):
        raise InputError(f"The problem {target!r} is not a function.")
    named = inspect.signature(make).parameters
    takes_any = any(each.kind is each.VAR_KEYWORD for each in named.values())
    ours, arguments, changes = {"budget": {}, **OPTION_DEFAULTS}, {}, {}
    for key, value in config.items():
        if key in ("_target_", "name"):
            continue
        if key in named or (takes_any and key not in ours):
            arguments[key] = value
        elif key not in ours:
            raise InputError(f"problem.{key} is not a known key. {suggest(key, [*named, *ours])}")
        elif value != ours[key]:  # a config may list every option, at its default
            changes[key] = value
    try:
        problem = make(**arguments)
    except InputError:
        raise
    except Exception as error:  # the user's code may raise anything
        raise InputError(
            f"The problem {target!r} could not be made: {describe_exception(error)}."
        ) from None
    if not isinstance(problem, Problem):
        raise InputError(f"{target} must return a rap_exp.Problem, not a {type(problem).__name__}.")
    if moved := changes.pop("budget", None):
        budget = {**problem.budget, **moved}
        changes["budget"] = {name: x for name, x in budget.items() if x is not None}
    return problem.replace(**changes) if changes else problem
