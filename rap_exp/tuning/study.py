"""Tuning as a sweep: the tuner's points become ordinary runs, stored, resumable and tracked."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, get_args

import numpy as np
from pydantic import Field

from rap_exp.analysis.gaps import gap_column, score_runs
from rap_exp.errors import InputError, suggest
from rap_exp.results.load import load_runs
from rap_exp.sweep.composer import check_grid_size
from rap_exp.sweep.driver import Driver
from rap_exp.sweep.overrides import resolved
from rap_exp.sweep.plan import Instance, Plan, Run, Variant, make_plan
from rap_exp.sweep.references import dp_variant
from rap_exp.sweep.settings import StrictModel, validated
from rap_exp.sweep.sweeper import Sweeper
from rap_exp.tuning.factors import (
    MAX_FACTORS,
    AnyFactor,
    CategoricalFactor,
    DesignName,
    Factor,
    Point,
)
from rap_exp.tuning.schedule import Schedule
from rap_exp.tuning.tuner import TuningResult, tune


class FactorRange(StrictModel):
    """The values of one parameter in `tuning.factors`: a range, or else some choices."""

    low: float | None = None
    high: float | None = None
    log: bool = False
    whole: bool | None = None  # by default, as the parameter's type says
    choices: list[Any] | None = None  # they outrank a range, which a file may have set


class TuningSettings(StrictModel):
    """The `tuning` node of a config. conf/tuning/default.yaml explains each key."""

    factors: dict[str, FactorRange | None]
    design: DesignName
    replicates: int = Field(ge=2, le=1000)
    rounds: int = Field(ge=1, le=10)
    evaluations: int | None = Field(ge=1)
    unlimited: list[str]
    held_out: float = Field(ge=0, lt=1)
    confirmation_seeds: int = Field(ge=2, le=100_000)
    log_response: bool
    runs: int | None = Field(None, ge=1)
    screen_above: int = Field(5, ge=1, le=MAX_FACTORS)
    seed: int = Field(0, ge=0, le=99)


class Study:
    """The tuning of one method's parameters over the instances of a grid.

    Building a study validates the settings and the first round's points, and runs nothing.

    Attributes:
        base: The variant to tune, with its untuned parameters.
        factors: The parameters to tune.
        training: The instances on which the surfaces are fitted.
        held_out: The instances kept for the confirmation.
        schedule: The rounds and their designs.
        most_runs: The most runs that the rounds take, before the confirmation.
        failed: The number of runs that have failed so far.
    """

    def __init__(self, sweeper: Sweeper) -> None:
        config = resolved(sweeper.config, ["tuning"])["tuning"]
        if isinstance(config, dict) and isinstance(config.get("factors"), dict):
            config = config | {"factors": _flat_factors(config["factors"])}
        self.settings = validated(TuningSettings, config, "tuning")
        if sweeper.settings.shard:
            raise InputError(
                "Tuning cannot be sharded: each round needs all the runs of the round before."
            )
        subgrids = list(sweeper.subgrids())
        plan = make_plan(subgrids, sweeper.layout.exclude)
        variants = {run.variant.key: run.variant for run in plan.runs.values()}
        # A grid may have exact methods beside the one to tune, as a comparison does.
        variants = {key: v for key, v in variants.items() if not v.method.is_exact} or variants
        if len(variants) != 1:
            why = "".join(f" {method}: {reason}." for _, method, reason in plan.skipped)
            raise InputError(
                f"Tuning takes one method with one set of parameters and one effort.{why}"
            )
        (self.base,) = variants.values()
        self.name: str = self.base.columns["method"]
        self.option, self.target = self.base.option, self.base.target
        self.factors = [
            self._factor(name, values) for name, values in self.settings.factors.items() if values
        ]
        if not self.factors:
            raise InputError(
                f"No factors are set for {self.name}. Give each a range or some choices, as in "
                "'tuning.factors.NAME={low: 1, high: 9}' or {choices: [a, b]}."
            )
        served = (run.instance for run in plan.runs.values() if run.variant.key == self.base.key)
        self.training, self.held_out = self._split(list(dict.fromkeys(served)))
        settings = self.settings
        self.schedule = Schedule(
            *(settings.design, settings.replicates, settings.rounds, settings.screen_above),
            budget=settings.runs and settings.runs // len(self.training),
            seed=settings.seed,
        )
        self.most_runs = self.schedule.most_losses(self.factors, len(self.training))
        check_grid_size(self.most_runs)
        for point in self.schedule.first_points(self.factors):
            self.variant(point, self.name)
        self.failed = 0

    def _mapping_of(self, name: str) -> tuple[str | None, str]:
        """Find a factor among the method's parameters: return the mapping it is in, and its key.

        The mapping is None for an ordinary parameter. An entry of a mapping, such as
        `parameters.t0`, may also be called by its key alone.
        """
        values = self.base.method.model_dump(mode="json")
        mappings = [field for field, value in values.items() if isinstance(value, dict)]
        mapping, dot, key = name.partition(".")
        if name in values:
            return None, name
        if dot and mapping in mappings:
            return mapping, key
        for mapping in mappings:
            if name in values[mapping] or mapping == "parameters":
                return mapping, name
        raise InputError(f"{self.name} has no parameter {name!r}. {suggest(name, values)}")

    def default(self, name: str) -> Any:
        """Return the untuned value of a factor, or None if the method's config does not set it."""
        (mapping, key), values = self._mapping_of(name), self.base.method.model_dump(mode="json")
        return values[key] if mapping is None else values[mapping].get(key)

    def _factor(self, name: str, values: FactorRange) -> AnyFactor:
        """Build one factor, or raise InputError if its values do not suit the parameter."""
        if self._mapping_of(name)[0] is None:
            annotation = type(self.base.method).model_fields[name].annotation
            kinds = {annotation, *get_args(annotation)}
        else:  # an entry has no declared type
            kinds = {float if self.default(name) is None else type(self.default(name))}
        if values.choices is not None:
            return CategoricalFactor(name, tuple(values.choices))
        if not kinds & {int, float}:
            raise InputError(
                f"{self.name}'s {name} is not a number, so it has no range. List its values, as "
                f"in 'tuning.factors.{name}={{choices: [a, b]}}'."
            )
        if values.low is None or values.high is None:
            raise InputError(f"tuning.factors.{name} needs both low and high, or else choices.")
        whole = float not in kinds if values.whole is None else values.whole
        return Factor(name, values.low, values.high, values.log, whole)

    def _split(self, instances: list[Instance]) -> tuple[list[Instance], list[Instance]]:
        """Split the instances into those for training and those held out.

        They are drawn with a fixed seed, because taking every nth would follow the grid's period.
        """
        share = self.settings.held_out
        count = min(max(round(share * len(instances)), share > 0), len(instances) - 1)
        held_indices = set(np.random.RandomState(0).permutation(len(instances))[:count])
        return (
            [instance for n, instance in enumerate(instances) if n not in held_indices],
            [instance for n, instance in enumerate(instances) if n in held_indices],
        )

    def variant(self, point: Point, name: str) -> Variant:
        """Return the method with the parameters of `point`, as a variant called `name`.

        It has the sweep's effort, or else the budget `tuning.evaluations` if that is set.
        """
        changes: dict[str, object] = {}
        if self.settings.evaluations is not None and not self.base.effort:
            changes = dict.fromkeys(self.settings.unlimited)
            changes["max_evaluations"] = self.settings.evaluations
        config: dict[str, Any] = {
            "_target_": self.target,
            **self.base.method.model_dump(mode="json"),
        }
        config |= changes | {"name": name}
        for factor, value in point.items():
            mapping, key = self._mapping_of(factor)
            config |= {key: value} if mapping is None else {mapping: config[mapping] | {key: value}}
        return Variant.of(config, self.option, self.base.effort)

    def run(self, driver: Driver) -> TuningResult:
        """Tune the method, executing all runs through `driver`, and return the outcome."""

        def on_training(points: list[Point], seeds: Sequence[int]) -> np.ndarray:
            """Return the loss of each setting and seed on the training instances."""
            variants = [self.variant(point, f"{self.name}_trial") for point in points]
            return self.losses(driver, variants, self.training, seeds)

        def on_held_out(points: list[Point], seeds: Sequence[int]) -> np.ndarray:
            """Return the loss of each setting and seed on the held-out instances."""
            variants = [self.variant(p, f"{self.name}_tuned" if p else self.name) for p in points]
            return self.losses(driver, variants, self.held_out or self.training, seeds)

        return tune(
            self.factors,
            on_training,
            on_held_out,
            confirmation_seeds=self.settings.confirmation_seeds,
            log_response=self.settings.log_response,
            **asdict(self.schedule),
        )

    def losses(
        self,
        driver: Driver,
        variants: list[Variant],
        instances: list[Instance],
        seeds: Sequence[int],
    ) -> np.ndarray:
        """Run the variants, and return their mean gaps over the instances, by variant and seed.

        `dp` is run too, so that the gaps are measured from the optima.
        """
        exact = dp_variant()
        plan = Plan()
        for instance in instances:
            for variant in (exact, *variants):
                plan.add(instance, variant, seeds)
        self.failed += driver.run(plan).failed
        runs = load_runs(driver.settings.folder)
        scored = score_runs(runs[runs.run_id.isin(plan.runs)]).set_index("run_id")
        run_seeds = seeds if self.base.method.stochastic else [None] * len(seeds)
        ids = [Run.of(i, v, seed).run_id for v in variants for seed in run_seeds for i in instances]
        gaps = scored[gap_column(scored)].reindex(ids).fillna(0.0)  # no design exists: all tie
        return np.asarray(gaps.to_numpy().reshape(len(variants), len(seeds), -1).mean(axis=2))


def _flat_factors(factors: dict[str, Any]) -> dict[str, Any]:
    """Turn `parameters: {t0: {low: ...}}`, as Hydra nests a dotted name, into `parameters.t0`."""
    flat: dict[str, Any] = {}
    for name, node in factors.items():
        if isinstance(node, dict) and node and all(isinstance(v, dict) for v in node.values()):
            flat |= {f"{name}.{key}": values for key, values in node.items()}
        else:
            flat[name] = node
    return flat
