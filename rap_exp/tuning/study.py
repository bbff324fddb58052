"""Tuning as a sweep: the tuner's points become ordinary runs, stored, resumable and tracked."""

from collections.abc import Sequence
from typing import get_args

import numpy as np
from pydantic import Field

from rap_exp.analysis.gaps import gap_column, score_runs
from rap_exp.errors import InputError, suggest
from rap_exp.methods.harness.registry import builtin_target
from rap_exp.results.load import load_runs
from rap_exp.sweep.composer import check_grid_size
from rap_exp.sweep.driver import Driver
from rap_exp.sweep.overrides import resolved
from rap_exp.sweep.plan import Instance, Plan, Run, Variant, make_plan
from rap_exp.sweep.settings import StrictModel, validated
from rap_exp.sweep.sweeper import ConfigOption, Sweeper
from rap_exp.tuning.factors import DesignName, Factor, Point, design_points
from rap_exp.tuning.tuner import TuningResult, tune


class FactorRange(StrictModel):
    """The range over which one parameter is tuned, as given in `tuning.factors`."""

    low: float
    high: float
    log: bool = False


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


class Study:
    """The tuning of one method's parameters over the instances of a grid.

    Building a study validates the settings and the first round's points, and runs nothing.

    Attributes:
        base: The variant to tune, with its untuned parameters.
        factors: The parameters to tune.
        training: The instances on which the surfaces are fitted.
        held_out: The instances kept for the confirmation.
        runs_a_round: The number of runs in one round's design.
        failed: The number of runs that have failed so far.
    """

    def __init__(self, sweeper: Sweeper) -> None:
        config = resolved(sweeper.config, ["tuning"])["tuning"]
        self.settings = validated(TuningSettings, config, "tuning")
        if sweeper.settings.shard:
            raise InputError("Tuning cannot be sharded: each round needs all runs of the last.")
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
        self.factors = self._factors()
        served = (run.instance for run in plan.runs.values() if run.variant.key == self.base.key)
        self.training, self.held_out = self._split(list(dict.fromkeys(served)))
        points = design_points(self.factors, self.settings.design)
        self.runs_per_round = len(points) * self.settings.replicates * len(self.training)
        check_grid_size(self.runs_per_round * self.settings.rounds)
        for point in points:
            self.variant(point, self.name)
        self.failed = 0

    def _factors(self) -> list[Factor]:
        """Return the configured factors, checking that each is a numeric parameter."""
        fields = type(self.base.method).model_fields
        factors = []
        for name, span in self.settings.factors.items():
            if span is None:
                continue
            if name not in fields:
                raise InputError(f"{self.name} has no parameter {name!r}. {suggest(name, fields)}")
            kinds = {fields[name].annotation, *get_args(fields[name].annotation)}
            if not kinds & {int, float}:
                raise InputError(f"{self.name}'s {name} is not a number, so it cannot be tuned.")
            factors.append(Factor(name, span.low, span.high, span.log, whole=float not in kinds))
        if not factors:
            raise InputError(
                f"No factors are set for {self.name}. Give them as "
                "'+tuning.factors.NAME={low: 1, high: 9}', or in a file of the group tuning."
            )
        return factors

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
        config = {"_target_": self.target, **self.base.method.model_dump(mode="json")}
        return Variant.of(config | changes | point | {"name": name}, self.option, self.base.effort)

    def run(self, driver: Driver) -> TuningResult:
        """Tune the method, executing all runs through `driver`, and return the outcome."""

        def on_training(points: list[Point], seeds: Sequence[int]) -> np.ndarray:
            variants = [self.variant(point, f"{self.name}_trial") for point in points]
            return self.losses(driver, variants, self.training, seeds)

        def on_held_out(points: list[Point], seeds: Sequence[int]) -> np.ndarray:
            variants = [self.variant(p, f"{self.name}_tuned" if p else self.name) for p in points]
            return self.losses(driver, variants, self.held_out or self.training, seeds)

        shared = ("design", "replicates", "rounds", "confirmation_seeds", "log_response")
        return tune(
            self.factors, on_training, on_held_out, **self.settings.model_dump(include=set(shared))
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
        config = {"_target_": builtin_target("dp")}
        exact = Variant.of(config, ConfigOption("dp", config, ("method=dp",)))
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
