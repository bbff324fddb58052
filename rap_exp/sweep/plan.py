"""Planning a sweep: turn a grid's configs into runs, and validate all before any starts."""

import hashlib
import json
import logging
import os
import shlex
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from itertools import islice, product
from pathlib import Path
from typing import Any, NamedTuple

from rap_exp._compat.targets import released_target
from rap_exp.api.method_description import describe_method
from rap_exp.api.result import plain_amounts
from rap_exp.errors import InputError, suggest
from rap_exp.methods.harness.effort import Effort
from rap_exp.methods.harness.method import Method
from rap_exp.methods.harness.registry import make_method, method_class
from rap_exp.parts.ranges import SEED
from rap_exp.problem.from_config import DATA, from_config
from rap_exp.problem.problem import Problem
from rap_exp.problem.problem_file import BUILT_IN
from rap_exp.runtime.fingerprints import fingerprint
from rap_exp.runtime.hashing import content_hash
from rap_exp.sweep.composer import Config
from rap_exp.sweep.overrides import MISSING, differences, select
from rap_exp.sweep.sweeper import ConfigOption, Subgrid

_MAX_MESSAGES = 20
_LIMIT_PARAMETERS = ("max_evaluations", "time_limit", "generations", "iterations")


@dataclass(frozen=True, eq=False)
class Instance:
    """A problem of the sweep, with what is stored about it.

    Attributes:
        problem: The problem to solve.
        overrides: The command-line arguments that select this problem.
        columns: The problem's columns in a stored row.
    """

    problem: Problem
    overrides: str
    columns: dict[str, Any]

    @classmethod
    def of(cls, config: Config, option: ConfigOption) -> "Instance":
        """Build the instance of a problem config.

        Its label shows the budgets, and the keys in which `config` differs from `option`'s file.
        """
        problem = from_config(config)
        name = str(config.get("name") or option.name)
        budget = plain_amounts(problem.budget)
        changed = {
            key: value
            for key, value in config.items()
            if value != option.config.get(key) and key not in ("name", "budget", "parts")
        }
        words = [name, *(_label_item(key, value) for key, value in (budget | changed).items())]
        parts = str(config.get("parts", BUILT_IN))
        if not parts.startswith(BUILT_IN):  # a hash tells an edited table from the old one
            words[0] = f"{Path(parts).stem}#{problem.digest[:6]}"
        if os.path.isfile(os.path.expanduser(str(config.get("structure")))):
            words.append(f"#{content_hash(problem.structure)[:6]}")  # likewise an edited structure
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
    """A method with one set of parameters and one effort.

    Attributes:
        method: The configured method.
        overrides: The command-line arguments that select this variant.
        key: A hash of the method's class, name, revision and parameters, used in run ids.
        columns: The method's columns in a stored row.
        effort: The limits on each run; empty if they do not apply to the method.
        target: The import path of the method's class.
        option: The option of the config group `method` that the variant started from.
        is_reference: Whether its runs are reference solves (see `references.py`).
    """

    method: Method
    overrides: str
    key: str
    columns: dict[str, Any]
    effort: Effort
    target: str
    option: ConfigOption
    is_reference: bool = False

    @classmethod
    def of(cls, config: Config, option: ConfigOption, effort: Effort | None = None) -> "Variant":
        """Build the variant of a method config.

        An effort that limits the method is stored among its parameters, and so changes its run ids.
        """
        target, parameters = _target(config), _parameters(config)
        method = make_method(target, parameters)
        effort = effort if effort and effort.binds(method) else Effort()
        effort_params = {
            f"effort.{key}": limit for key, limit in asdict(effort).items() if limit is not None
        }
        params = json.dumps(method.model_dump(mode="json") | effort_params, sort_keys=True)
        name = str(config.get("name") or option.name)
        columns = {"method": name, "revision": method.revision, "params": params}
        overrides = [
            _arguments(config, option, "method"),
            *(f"{k}={limit}" for k, limit in effort_params.items()),
        ]
        key = content_hash([released_target(target), columns])
        return cls(method, " ".join(overrides), key, columns, effort, target, option)


def run_id_of(instance: Instance, variant_key: str, seed: int | None) -> str:
    """Return the id of a run, which is a hash of its instance, its variant's key and its seed."""
    text = f"{instance.columns['instance_id']} {variant_key} {seed}"
    return hashlib.sha256(text.encode()).hexdigest()[:24]


class Run(NamedTuple):
    """One variant on one instance with one seed. A deterministic method has the seed None."""

    run_id: str
    instance: Instance
    variant: Variant
    seed: int | None

    @classmethod
    def of(cls, instance: Instance, variant: Variant, seed: int | None) -> "Run":
        """Build a run, whose id is a hash of the instance, the variant and the seed."""
        return cls(run_id_of(instance, variant.key, seed), instance, variant, seed)

    def row(self) -> dict[str, Any]:
        """Return the columns that describe the run, as stored in the dataset `planned`."""
        overrides = f"{self.instance.overrides} {self.variant.overrides}"
        run_columns = {"run_id": self.run_id, "seed": self.seed, "overrides": overrides}
        return run_columns | self.instance.columns | self.variant.columns


@dataclass
class Plan:
    """The runs that a sweep is to execute.

    Attributes:
        runs: The runs by id, so that none is planned twice.
        skipped: How often a method refused an instance, or an option that `glob()` picked could not
            be built, by (problem, method, reason).
        read: Lines that tell the user how their parts tables were read.
        references: The reference solves by id. They are not among `runs`.
        problem_defaults: The numbers in each problem's file, which the instances' labels omit.
    """

    runs: dict[str, Run] = field(default_factory=dict)
    skipped: Counter[tuple[str, str, str]] = field(default_factory=Counter)
    read: list[str] = field(default_factory=list)
    references: dict[str, Run] = field(default_factory=dict)
    problem_defaults: dict[str, dict[str, float]] = field(default_factory=dict)

    @classmethod
    def of_runs(cls, runs: Iterable[Run]) -> "Plan":
        """Return the plan of some runs, which may include reference solves."""
        plan = cls()
        for run in runs:
            (plan.references if run.variant.is_reference else plan.runs)[run.run_id] = run
        return plan

    def add(self, instance: Instance, variant: Variant, seeds: Iterable[int]) -> None:
        """Add a run for each seed, or count the pair as skipped if the method refuses it.

        A deterministic method gets a single run.
        """
        if reason := variant.method.refusal(instance.problem):
            self.skipped[instance.columns["problem"], variant.columns["method"], reason] += 1
            return
        for seed in seeds if variant.method.stochastic else [None]:
            run = Run.of(instance, variant, seed)
            self.runs.setdefault(run.run_id, run)

    @contextmanager
    def skipping_if_globbed(self, subgrid: Subgrid, group: str) -> Iterator[None]:
        """Count an InputError in the block as a skip, if `glob()` picked the option at fault.

        `group` is `problem` or `method`, and says which of the subgrid's options the block builds.
        A glob also matches what later releases add, which may need a package or further keys.
        """
        option: ConfigOption = getattr(subgrid, group)
        try:
            yield
        except InputError as error:
            if not option.from_glob:
                raise
            names = {"problem": "every problem", "method": "every method", group: option.name}
            reason = str(error).removeprefix(f"{group}: ").rstrip(".")
            self.skipped[names["problem"], names["method"], reason] += 1

    def methods(self) -> list[dict[str, Any]]:
        """Return each planned method's description and code fingerprint, for the provenance.

        A report needs these facts, and the stored rows do not hold them.
        """
        variants = {run.variant for run in self.runs.values()}
        distinct = {
            (v.columns["method"], type(v.method), tuple(v.method.describe_program().items()))
            for v in variants
        }
        return [
            {"name": name, **describe_method(method_type), "code": fingerprint(method_type)}
            | dict(program)
            for name, method_type, program in sorted(distinct, key=str)
        ]


def make_plan(subgrids: Iterable[Subgrid], exclude: list[Config]) -> Plan:
    """Validate the subgrids and return their runs, less those that match an `exclude` rule.

    Logs the problems' cautions, and a warning if the effort replaces a method's own limits.
    """
    plan, subgrids = Plan(), list(subgrids)
    _check_exclusions(subgrids, exclude)
    subgrids = _with_importable_methods(subgrids, plan)
    _check_parameters(subgrids)
    instances: dict[str, Instance | None] = {}  # None for one that was skipped
    replaced: set[str] = set()
    for subgrid in subgrids:
        seeds = [int(SEED.validate(seed, "seed")) for seed in subgrid.seeds]
        efforts = list(map(_parse_effort, subgrid.efforts))
        in_file = subgrid.problem.config
        plan.problem_defaults[str(in_file.get("name") or subgrid.problem.name)] = {
            key: value for key, value in in_file.items() if type(value) in (int, float)
        }
        variants = []
        for config, effort in product(subgrid.methods, efforts):
            with plan.skipping_if_globbed(subgrid, "method"):
                variants.append((config, Variant.of(config, subgrid.method, effort)))
        replaced |= {
            f"{subgrid.method.name}'s {key}"
            for config, variant in variants
            for key in _LIMIT_PARAMETERS
            if variant.effort and config.get(key) != subgrid.method.config.get(key)
        }
        for problem in subgrid.problems:
            for method, variant in variants:
                if kept := _kept_seeds(subgrid, problem, method, seeds, exclude):
                    if (key := repr(problem)) not in instances:
                        instances[key] = None
                        with plan.skipping_if_globbed(subgrid, "problem"):
                            instances[key] = Instance.of(problem, subgrid.problem)
                    if instance := instances[key]:
                        plan.add(instance, variant, kept)
    if replaced:
        logging.getLogger(__name__).warning("The effort replaces %s.", ", ".join(sorted(replaced)))
    problems = [instance.problem for instance in instances.values() if instance]
    cautions = dict.fromkeys(caution for problem in problems for caution in problem.cautions)
    for caution in islice(cautions, _MAX_MESSAGES):
        logging.getLogger(__name__).warning(caution)
    # Describe each of the user's tables once for each mission time, whatever the budgets. Built-in
    # tables need no description.
    by_table = {(p.table.source, p.mission_time): p for p in problems if p.table.account.columns}
    user_problems = (p for (source, _), p in by_table.items() if not source.startswith(str(DATA)))
    lines = (
        line for problem in islice(user_problems, _MAX_MESSAGES) for line in problem.read_in_words
    )
    plan.read = list(dict.fromkeys(lines))
    return plan


def _with_importable_methods(subgrids: list[Subgrid], plan: Plan) -> list[Subgrid]:
    """Return the subgrids, less those of a method from `glob()` whose class cannot be imported."""
    kept = []
    for subgrid in subgrids:
        with plan.skipping_if_globbed(subgrid, "method"):
            if subgrid.method.from_glob:
                method_class(_target(subgrid.methods[0]))
            kept.append(subgrid)
    return kept


def _parse_effort(config: Any) -> Effort:
    """Return the Effort of a config's `effort` node, or raise InputError if it is invalid."""
    if not isinstance(config, dict):
        raise InputError(f"effort is {config!r}. Write effort.evaluations=N or effort.seconds=S.")
    for key in config.keys() - (known := asdict(Effort())).keys():
        raise InputError(f"effort.{key} is not a known key. {suggest(key, known)}")
    return Effort(**config)


def _arguments(config: Config, option: ConfigOption, key: str) -> str:
    """Return command-line arguments that reproduce `config` as the group `key`.

    They do not depend on any experiment file that the config came from.
    """
    return shlex.join([*option.arguments, *differences(config, option.config, key)])


def _label_item(key: str, value: Any) -> str:
    """Return `key=value` for an instance's label, followed by a plug-in's parameters."""
    if isinstance(value, dict) and "_target_" in value:
        parameters = (
            _label_item(f"{key}.{name}", item) for name, item in _parameters(value).items()
        )
        return " ".join([_label_item(key, value["_target_"]), *parameters])
    return f"{key}={_short_text(value)}"


def _short_text(value: Any) -> str:
    """Return a value as short text. Long text, such as a structure, is replaced by a hash."""
    word = value if isinstance(value, str) else json.dumps(value)
    return word if len(word) <= 40 and "\n" not in word else f"#{content_hash(word)[:6]}"


def _target(config: Config) -> str:
    """Return the import path of a method config's class, or raise InputError if it has none."""
    if not config.get("_target_"):
        raise InputError("The method's config has no _target_ that names its class.")
    return str(config["_target_"])


def _parameters(config: Config) -> Config:
    """Return a config without its `_target_` and `name` keys."""
    return {key: value for key, value in config.items() if key not in ("_target_", "name")}


def _check_parameters(subgrids: list[Subgrid]) -> None:
    """Raise InputError for a misspelt parameter, or one that only some methods have."""
    first_configs = {(s.method.name, *s.methods[0]): s.methods[0] for s in subgrids}
    known = {
        key[0]: method_class(_target(config)).model_fields for key, config in first_configs.items()
    }
    for (name, *_), config in first_configs.items():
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
            all_parameters = sorted(
                {field_name for fields in known.values() for field_name in fields}
            )
            raise InputError(
                f"method.{key} is not a parameter of {lacking}. {suggest(key, all_parameters)}"
            )


def _rule_value(subgrid: Subgrid, problem: Config, method: Config, key: str) -> Any:
    """Return the value of an exclusion rule's key for one problem and method, or MISSING.

    The keys `problem` and `method` give the name of the chosen option.
    """
    if key in ("problem", "method"):
        return getattr(subgrid, key).name
    return select({"problem": problem, "method": method}, key)


def _check_exclusions(subgrids: list[Subgrid], exclude: list[Config]) -> None:
    """Raise InputError if an exclusion rule is empty, or names a key that no run has."""
    for rule in exclude:
        if not rule:
            raise InputError("sweep.exclude has an empty rule, which would leave out every run.")
        for key in rule.keys() - {"seed"}:
            if key.partition(".")[0] == "method":
                continue  # the command line may have left that method out
            if all(_rule_value(s, s.problems[0], s.methods[0], key) is MISSING for s in subgrids):
                raise InputError(f"sweep.exclude names {key}, which no run of the grid has.")


def _kept_seeds(
    subgrid: Subgrid, problem: Config, method: Config, seeds: list[int], exclude: list[Config]
) -> list[int]:
    """Return the seeds that the exclusion rules leave for one problem and method."""
    for rule in exclude:
        wanted = {key: value if isinstance(value, list) else [value] for key, value in rule.items()}
        excluded_seeds = wanted.pop("seed", None)
        if all(
            _rule_value(subgrid, problem, method, key) in values for key, values in wanted.items()
        ):
            seeds = [
                seed for seed in seeds if excluded_seeds is not None and seed not in excluded_seeds
            ]
    return seeds
