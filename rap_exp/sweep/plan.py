"""From a grid's configs to its runs, every one validated before any starts."""

import hashlib
import json
import logging
import os
import shlex
from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from itertools import islice, product
from pathlib import Path
from typing import Any, NamedTuple

from rap_exp._compat.targets import released_target
from rap_exp.api.method_description import about
from rap_exp.api.result import plain_amounts
from rap_exp.errors import InputError, suggest
from rap_exp.methods.harness.effort import Effort
from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.registry import make_method, method_class
from rap_exp.parts.ranges import SEED
from rap_exp.problem.from_config import DATA, from_config
from rap_exp.problem.problem import Problem
from rap_exp.runtime.fingerprints import fingerprint
from rap_exp.runtime.hashing import content_hash
from rap_exp.sweep.composer import Config
from rap_exp.sweep.overrides import MISSING, differences, select
from rap_exp.sweep.sweeper import Option, Slab

_MOST_REMARKS = 20
_LIMITS = ("max_evaluations", "time_limit", "generations", "iterations")


@dataclass(frozen=True, eq=False)
class Instance:
    problem: Problem
    overrides: str
    columns: dict[str, Any]  # its part of a stored row

    @classmethod
    def of(cls, config: Config, option: Option) -> "Instance":
        problem = from_config(config)
        name = str(config.get("name") or option.name)
        budget = plain_amounts(problem.budget)
        changed = {
            key: value
            for key, value in config.items()
            if value != option.config.get(key) and key not in ("name", "budget", "parts")
        }
        words = [name, *(_setting(key, value) for key, value in (budget | changed).items())]
        parts = str(config.get("parts", "builtin:"))
        if not parts.startswith("builtin:"):  # an edited table must not pass for the old one
            words[0] = f"{Path(parts).stem}#{problem.digest[:6]}"
        if os.path.isfile(os.path.expanduser(str(config.get("structure")))):
            words.append(f"#{content_hash(problem.structure)[:6]}")  # nor an edited structure file
        columns = {
            "problem": name,
            "instance": " ".join(words),
            "instance_id": problem.key,
            "objective_name": problem.objective,
            "minimised": problem.minimised,
            "budget": json.dumps(budget, ensure_ascii=False),
            "options": json.dumps(problem.options(), ensure_ascii=False),
        }
        return cls(problem, _arguments(config, option, "problem"), columns)


@dataclass(frozen=True, eq=False)
class Variant:
    """A method with one set of parameters, and one effort."""

    method: Method
    overrides: str
    key: str
    columns: dict[str, Any]
    effort: Effort
    target: str
    option: Option

    @classmethod
    def of(cls, config: Config, option: Option, effort: Effort | None = None) -> "Variant":
        """An effort that binds the method is stored among its parameters, and so names its runs."""
        target, parameters = _target(config), _parameters(config)
        method = make_method(target, parameters)
        effort = effort if effort and effort.binds(method) else Effort()
        spent = {f"effort.{key}": x for key, x in asdict(effort).items() if x is not None}
        params = json.dumps(method.model_dump(mode="json") | spent, sort_keys=True)
        name = str(config.get("name") or option.name)
        columns = {"method": name, "revision": method.revision, "params": params}
        overrides = [_arguments(config, option, "method"), *(f"{k}={x}" for k, x in spent.items())]
        key = content_hash([released_target(target), columns])
        return cls(method, " ".join(overrides), key, columns, effort, target, option)


class Run(NamedTuple):
    run_id: str
    instance: Instance
    variant: Variant
    seed: int | None

    @classmethod
    def of(cls, instance: Instance, variant: Variant, seed: int | None) -> "Run":
        text = f"{instance.columns['instance_id']} {variant.key} {seed}"
        return cls(hashlib.sha256(text.encode()).hexdigest()[:24], instance, variant, seed)

    def row(self) -> dict[str, Any]:
        overrides = f"{self.instance.overrides} {self.variant.overrides}"
        own = {"run_id": self.run_id, "seed": self.seed, "overrides": overrides}
        return own | self.instance.columns | self.variant.columns


@dataclass
class Plan:
    runs: dict[str, Run] = field(default_factory=dict)  # by id, so that none stands twice
    skipped: Counter[tuple[str, str, str]] = field(default_factory=Counter)  # problem, method, why
    read: list[str] = field(default_factory=list)  # what was read from users' tables, in lines

    def add(self, instance: Instance, variant: Variant, seeds: Iterable[int]) -> None:
        if reason := variant.method.refusal(instance.problem):
            self.skipped[instance.columns["problem"], variant.columns["method"], reason] += 1
            return
        for seed in seeds if variant.method.stochastic else [None]:
            run = Run.of(instance, variant, seed)
            self.runs.setdefault(run.run_id, run)

    def methods(self) -> list[dict[str, Any]]:
        """What a report cannot learn from the rows."""
        variants = {run.variant for run in self.runs.values()}
        kinds = {(each.columns["method"], type(each.method)) for each in variants}
        return [
            {"name": name, **about(kind), "code": fingerprint(kind)}
            for name, kind in sorted(kinds, key=str)
        ]


def make_plan(slabs: Iterable[Slab], exclude: list[Config]) -> Plan:
    slabs = list(slabs)
    _check_parameters(slabs)
    _check_exclusions(slabs, exclude)
    plan = Plan()
    instances: dict[str, Instance] = {}
    replaced: set[str] = set()
    for slab in slabs:
        seeds = [int(SEED.clean(seed, "seed")) for seed in slab.seeds]
        efforts = list(map(_effort, slab.efforts))
        variants = [
            (config, Variant.of(config, slab.method, effort))
            for config, effort in product(slab.methods, efforts)
        ]
        replaced |= {
            f"{slab.method.name}'s {key}"
            for config, variant in variants
            for key in _LIMITS
            if variant.effort and config.get(key) != slab.method.config.get(key)
        }
        for problem in slab.problems:
            for method, variant in variants:
                if kept := _kept_seeds(slab, problem, method, seeds, exclude):
                    if (key := repr(problem)) not in instances:
                        instances[key] = Instance.of(problem, slab.problem)
                    plan.add(instances[key], variant, kept)
    if replaced:
        logging.getLogger(__name__).warning("The effort replaces %s.", ", ".join(sorted(replaced)))
    problems = [instance.problem for instance in instances.values()]
    cautions = dict.fromkeys(caution for problem in problems for caution in problem.cautions)
    for caution in islice(cautions, _MOST_REMARKS):
        logging.getLogger(__name__).warning(caution)
    # One account for each table and mission, whatever its budgets. Ours need none.
    own = {(p.table.source, p.mission_time): p for p in problems if p.table.account.columns}
    theirs = (p for (source, _), p in own.items() if not source.startswith(str(DATA)))
    lines = (line for problem in islice(theirs, _MOST_REMARKS) for line in problem.read_in_words)
    plan.read = list(dict.fromkeys(lines))
    return plan


def _effort(config: Any) -> Effort:
    if not isinstance(config, dict):
        raise InputError(f"effort is {config!r}. Write effort.evaluations=N or effort.seconds=S.")
    for key in config.keys() - (known := asdict(Effort())).keys():
        raise InputError(f"effort.{key} is not a known key. {suggest(key, known)}")
    return Effort(**config)


def _arguments(config: Config, option: Option, key: str) -> str:
    """A command line that gives this config, whatever experiment file it came from."""
    return shlex.join([*option.arguments, *differences(config, option.config, key)])


def _setting(key: str, value: Any) -> str:
    if isinstance(value, dict) and "_target_" in value:
        own = (_setting(f"{key}.{name}", x) for name, x in _parameters(value).items())
        return " ".join([_setting(key, value["_target_"]), *own])
    return f"{key}={_word(value)}"


def _word(value: Any) -> str:
    """Long text, such as a structure, is named by a hash."""
    word = value if isinstance(value, str) else json.dumps(value)
    return word if len(word) <= 40 and "\n" not in word else f"#{content_hash(word)[:6]}"


def _target(config: Config) -> str:
    if not config.get("_target_"):
        raise InputError("The method's config has no _target_ that names its class.")
    return str(config["_target_"])


def _parameters(config: Config) -> Config:
    return {key: value for key, value in config.items() if key not in ("_target_", "name")}


def _check_parameters(slabs: list[Slab]) -> None:
    """One message for a misspelt parameter, or for one that only some of the methods have."""
    firsts = {(s.method.name, *s.methods[0]): s.methods[0] for s in slabs}
    known = {key[0]: method_class(_target(config)).model_fields for key, config in firsts.items()}
    for (name, *_), config in firsts.items():
        for key in _parameters(config):
            if key in known[name]:
                continue
            having = [method for method in known if key in known[method]]
            lacking = ", ".join(method for method in known if method not in having)
            if having:
                raise InputError(
                    f"method.{key} is a parameter of {', '.join(having)} but not of {lacking}. "
                    f"Give it to one method alone, as in sweep.methods.{having[0]}.{key}=..."
                )
            every = sorted({each for fields in known.values() for each in fields})
            raise InputError(f"method.{key} is not a parameter of {lacking}. {suggest(key, every)}")


def _facts(slab: Slab, problem: Config, method: Config, key: str) -> Any:
    if key in ("problem", "method"):
        return getattr(slab, key).name
    return select({"problem": problem, "method": method}, key)


def _check_exclusions(slabs: list[Slab], exclude: list[Config]) -> None:
    for rule in exclude:
        if not rule:
            raise InputError("sweep.exclude has an empty rule, which would leave out every run.")
        for key in rule.keys() - {"seed"}:
            if key.partition(".")[0] == "method":
                continue  # the command line may have left that method out
            if all(_facts(s, s.problems[0], s.methods[0], key) is MISSING for s in slabs):
                raise InputError(f"sweep.exclude names {key}, which no run of the grid has.")


def _kept_seeds(
    slab: Slab, problem: Config, method: Config, seeds: list[int], exclude: list[Config]
) -> list[int]:
    for rule in exclude:
        wanted = {key: value if isinstance(value, list) else [value] for key, value in rule.items()}
        its_seeds = wanted.pop("seed", None)
        if all(_facts(slab, problem, method, key) in values for key, values in wanted.items()):
            seeds = [seed for seed in seeds if its_seeds is not None and seed not in its_seeds]
    return seeds
