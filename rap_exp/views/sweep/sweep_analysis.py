"""The analysis of a sweep for the report and the dashboard. Each part is computed on demand."""

import json
import math
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rap_exp import analysis
from rap_exp.analysis.comparison import pairs_with
from rap_exp.analysis.effects import ParameterStudy, parameter_studies
from rap_exp.errors import InputError, suggest
from rap_exp.results.load import (
    load_fronts,
    load_missing,
    load_provenance,
    load_references,
    load_results,
    load_traces,
)
from rap_exp.views.plots.style import MarkStyle, variant_styles
from rap_exp.views.sweep.scored_runs import load_scored_runs, load_tuning
from rap_exp.views.sweep.table_wording import gap_name, reference_name

MAX_VARIANTS = 12  # the most variants in figures and pairwise tests
MAX_SETTINGS = 6  # the most of those that one method has, since its study shows all its settings
MAX_TRACES = 2000  # the most runs of each variant whose traces are read


class FigureSettings(NamedTuple):
    """The settings that a reader may choose for the figures: a target gap and fixed efforts."""

    target: float = 0.0  # the relative gap that counts as a hit
    # This and `seconds` are the fixed efforts. Each defaults to the least that a stochastic
    # heuristic spent.
    evaluations: float | None = None
    seconds: float | None = None

    @classmethod
    def parse(
        cls, target: str, evaluations: float | None, seconds: float | None
    ) -> "FigureSettings":
        """Parse a target such as "0.001" or "0.1%", and return it with the fixed efforts.

        Raises:
            InputError: If the target is not a gap from 0 to below 1, or an effort is not positive.
        """
        try:
            gap = float(target.strip().removesuffix("%")) / (100 if "%" in target else 1)
        except ValueError:
            gap = math.nan
        if not 0 <= gap < 1:
            raise InputError(
                f"The target is {target!r}. Give a relative gap below 1, such as 0.001 or 0.1%."
            )
        for effort, amount in (("evaluations", evaluations), ("seconds", seconds)):
            if amount is not None and not 0 < amount < math.inf:
                raise InputError(f"The fixed effort is {amount:g} {effort}. It must be above 0.")
        return cls(gap, evaluations, seconds)


NOT_RECORDED = "not recorded"


class MethodFacts(NamedTuple):
    """What a sweep records about a method."""

    exact: bool = False
    evaluation: str = NOT_RECORDED  # what the method counts as one evaluation
    is_users: bool = True  # whether it is the user's own, rather than a built-in method

    @classmethod
    def of(cls, described: dict[str, Any]) -> "MethodFacts":
        """Return the facts in a method's description, as the provenance holds it."""
        target = described["target"]
        is_built_in = target.startswith("rap_exp.") and not target.endswith(".Command")
        return cls(described["exact"], described["evaluation"], not is_built_in)


class SweepAnalysis:
    """The tables and statistics of one or more sweeps, each computed once when first needed.

    Args:
        scored: The runs, as `load_scored_runs` returns them. They may have been filtered.
        folders: The sweeps' folders, which the runs' `sweep` column indexes.
        unfiltered: The runs before filtering, if they were filtered.
        focus: The method or variant that the findings are about. By default it is the user's own
            method, if there is exactly one.
        labels: The display names that `scored` was loaded with, so that `focus` may be either name.
    """

    def __init__(
        self,
        scored: pd.DataFrame,
        folders: list[Path],
        unfiltered: pd.DataFrame | None = None,
        focus: str | None = None,
        labels: Mapping[str, str] | None = None,
    ) -> None:
        self.scored, self.folders = scored, folders
        self.unfiltered = scored if unfiltered is None else unfiltered
        self._asked_focus = focus and (labels or {}).get(focus, focus)

    @classmethod
    def of_folder(cls, folder: Path | str) -> "SweepAnalysis":
        """Load and score the runs of the sweep in one folder."""
        return cls(load_scored_runs([Path(folder)]), [Path(folder)])

    @property
    def name(self) -> str:
        """The names of the sweeps' folders, separated by commas."""
        return ", ".join(folder.resolve().name for folder in self.folders)

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A summary row for each instance and variant, from `analysis.by_instance`."""
        return analysis.by_instance(self.scored)

    @cached_property
    def methods(self) -> pd.DataFrame:
        """A summary row for each variant, from `analysis.by_method`, the best first.

        Exact methods come first of all, with `is_reference` set and no rank. They compete only if
        they are the focus, or if there is no other kind of method.
        """
        exact = [
            variant
            for variant, facts in self.method_facts.items()
            if facts.exact and self.method_of[variant] != self.focus
        ]
        is_exact = self.cells.variant.isin(exact)
        if is_exact.all() or not exact:
            return analysis.by_method(self.cells).assign(is_reference=False)
        references = analysis.by_method(self.cells[is_exact]).assign(is_reference=True)
        references.loc[:, "rank"] = pd.NA
        ranked = analysis.by_method(self.cells[~is_exact]).assign(is_reference=False)
        return pd.concat([references, ranked], ignore_index=True)

    @cached_property
    def focus(self) -> str | None:
        """The method that the findings are about, if any. Of several versions, the last sweep's."""
        firsts, asked = self._first_runs.sort_values("sweep"), self._asked_focus
        if asked is None:
            own = firsts[[self.method_facts[variant].is_users for variant in firsts.variant]]
            return str(own.method.iloc[-1]) if own.stored_method.nunique() == 1 else None
        for names in (firsts.variant, firsts.method, firsts.stored_method):
            if (names == asked).any():
                return str(firsts.method[names == asked].iloc[-1])
        known = sorted(map(str, firsts.method.unique()))
        raise InputError(f"The focus {asked!r} is not a method here. {suggest(asked, known)}")

    @cached_property
    def focus_variant(self) -> str | None:
        """The variant that the findings are about.

        It is the one asked for, or else the best variant of the focus's latest revision.
        """
        if self._asked_focus in self.method_of:
            return self._asked_focus
        own = self._first_runs[self._first_runs.method == self.focus]
        latest = set(own.variant[own.revision == own.revision.max()])
        return next((str(variant) for variant in self.methods.variant if variant in latest), None)

    @cached_property
    def variants(self) -> list[str]:
        """The variants that figures show, the best first: at most `MAX_VARIANTS`.

        They include the focus, and as far as there is room the best variant of each method.
        """
        ordered = [str(variant) for variant in self.methods.variant]
        methods = pd.Series([self.method_of[variant] for variant in ordered], ordered, object)
        place = methods.groupby(methods).cumcount().to_dict()  # among its method's variants
        eligible = [v for v in ordered if place[v] < MAX_SETTINGS or v == self.focus_variant]
        by_need = sorted(eligible, key=lambda v: (v != self.focus_variant, place[v] > 0))
        return sorted(by_need[:MAX_VARIANTS], key=ordered.index)

    @cached_property
    def contestants(self) -> list[str]:
        """The shown variants that are ranked and tested, which leaves out the references."""
        references = set(self.methods.variant[self.methods.is_reference])
        return [variant for variant in self.variants if variant not in references]

    @cached_property
    def styles(self) -> dict[str, MarkStyle]:
        """The colour, marker and dash of each variant that figures show."""
        stored = dict(zip(self._first_runs.variant, self._first_runs.stored_method, strict=True))
        return variant_styles(self.variants, stored)

    @cached_property
    def studies(self) -> list[ParameterStudy]:
        """The study of each method whose parameters were swept."""
        return list(parameter_studies(self.scored))

    @cached_property
    def shown_cells(self) -> pd.DataFrame:
        """The rows of `cells` for the variants that figures show."""
        return self.cells[self.cells.variant.isin(self.variants)]

    @cached_property
    def comparison(self) -> analysis.Comparison:
        """The ranks and significance tests of the contestants."""
        return analysis.compare(self.cells[self.cells.variant.isin(self.contestants)])

    @cached_property
    def tested_pairs(self) -> pd.DataFrame:
        """The pairwise tests that count: the focus against each rival, or else every pair."""
        if self.focus_variant is None:
            return self.comparison.pairs
        return pairs_with(self.comparison, self.focus_variant)

    @cached_property
    def gap_label(self) -> str:
        """The name of the gap for an axis, such as "relative gap to the optimum"."""
        return f"{gap_name(self.cells)} to the {reference_name(self.cells)}"

    @cached_property
    def _first_runs(self) -> pd.DataFrame:
        """The first run of each variant."""
        return self.scored[~self.scored.variant.duplicated()]

    @cached_property
    def method_of(self) -> dict[str, str]:
        """The name of each variant's method."""
        return dict(zip(self._first_runs.variant, self._first_runs.method, strict=True))

    @cached_property
    def timed(self) -> set[str]:
        """The variants that were given a time limit, or an effort in seconds."""
        params = self.params.items()
        return {
            name
            for name, values in params
            if values.get("effort.seconds") or values.get("time_limit")
        }

    @cached_property
    def params(self) -> dict[str, dict[str, Any]]:
        """Each variant's parameters, including its effort."""
        return dict(
            zip(self._first_runs.variant, map(json.loads, self._first_runs.params), strict=True)
        )

    @cached_property
    def method_facts(self) -> dict[str, MethodFacts]:
        """What is known about each variant's method, by variant."""
        recorded = {
            (number, method["name"]): MethodFacts.of(method)
            for number, folder in enumerate(self.folders)
            for record in load_provenance(folder)
            for method in record.get("methods", [])
        }
        return {
            run.variant: recorded.get((run.sweep, run.stored_method))
            or _built_in_facts(run.stored_method)
            for run in self._first_runs[["variant", "sweep", "stored_method"]].itertuples()
        }

    @cached_property
    def heuristics(self) -> list[str]:
        """The variants that are not exact, and so are bound by an effort, the best first."""
        return [str(v) for v in self.methods.variant if not self.method_facts[v].exact]

    @cached_property
    def stochastic_heuristics(self) -> list[str]:
        """The heuristics that take a seed, and so can use any effort that they are given."""
        seeded = set(self.scored.variant[self.scored.seed.notna()].unique())
        return [variant for variant in self.heuristics if variant in seeded]

    @cached_property
    def _sample(self) -> pd.DataFrame:
        """Up to `MAX_TRACES` runs of each variant, with the same instances and seeds for all."""
        instances = np.asarray(self.shown_cells.instance.unique())
        instances = np.random.default_rng(0).permutation(instances)[:MAX_TRACES]
        runs = self.scored
        kept = runs.variant.isin(self.variants) & runs.instance.isin(instances)
        keys = runs[["instance", "variant", "seed"]].reset_index(drop=True)[kept.to_numpy()]
        cells = keys.sort_values("seed").groupby(["instance", "variant"], observed=True)
        return runs.iloc[cells.head(MAX_TRACES // len(instances)).index]

    @cached_property
    def traced(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A sample of the runs, and the convergence traces of those runs."""
        return self._load_for_runs(self._sample, load_traces)

    @cached_property
    def with_fronts(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The sampled runs and the proven runs on their instances, and the fronts of all those.

        The proven runs are included even if a filter hides them. So are the reference solves, as
        runs that have no variant.
        """
        sample, all_runs = self._sample, self.unfiltered
        proofs = all_runs[(all_runs.status == "optimal") & all_runs.instance.isin(sample.instance)]
        frames, firsts = [sample, proofs], sample.drop_duplicates("instance")
        outcome = ["run_id", "status", "objective"]
        for number, folder in enumerate(self.folders):
            solves = load_references(folder)[["instance_id", *outcome]]
            solves = firsts.drop(columns=outcome).merge(solves, on="instance_id")
            solves.loc[:, ["variant", "refuted"]] = None
            frames += [solves.assign(sweep=number)] if len(solves) else []
        runs = pd.concat(frames).drop_duplicates(["run_id", "sweep"])
        return self._load_for_runs(runs, partial(load_fronts, designs=False))

    @cached_property
    def indicators(self) -> pd.DataFrame:
        """The quality indicators of each sampled run that returned a front; empty if none did."""
        if not (self.scored.objective_name == "hypervolume").any():
            return pd.DataFrame()
        runs, fronts = self.with_fronts
        indicators = analysis.front_indicators(runs.sort_values(["instance", "variant"]), fronts)
        return indicators[indicators.variant.isin(self.variants)]

    def _load_for_runs(
        self, runs: pd.DataFrame, load: Callable[[Path, list[str]], pd.DataFrame]
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Return the runs, and the rows that `load` reads for them from each sweep's folder.

        In both tables, each run id is replaced by the run's position. Two sweeps may hold the same
        run with different timings, and numbers are much quicker to match than text.
        """
        parts = []
        for number, folder in enumerate(self.folders):
            positions = np.flatnonzero(runs.sweep == number)
            ids = pd.Index(runs.run_id.iloc[positions])
            loaded = load(folder, ids.tolist())
            parts.append(loaded.assign(run_id=positions[ids.get_indexer(loaded.run_id)]))
        return runs.assign(run_id=np.arange(len(runs))), pd.concat(parts, ignore_index=True)

    @cached_property
    def pooled(self) -> pd.DataFrame:
        """The traced runs that figures may pool: those on `analysis.common_ground`.

        If the variants share no instance, they are the runs of the best variant.
        """
        gaps, runs = analysis.common_ground(self.shown_cells), self.traced[0]
        if gaps.empty:
            return runs[runs.variant == self.variants[0]]
        return runs[runs.variant.isin(gaps.columns) & runs.instance.isin(gaps.index)]

    @cached_property
    def missing(self) -> pd.DataFrame:
        """The runs that were planned but have not ended."""
        return pd.concat([load_missing(folder) for folder in self.folders])

    @cached_property
    def provenance(self) -> list[dict[str, Any]]:
        """The provenance record of each time that one of the sweeps was started."""
        return [record for folder in self.folders for record in load_provenance(folder)]

    @cached_property
    def tuning(self) -> dict[str, Any] | None:
        """The record of the tuning, if this is a single sweep that tuned a method."""
        return load_tuning(self.folders[0]) if len(self.folders) == 1 else None

    def run(self, scored: pd.Series) -> pd.Series | None:
        """Load the full stored row of one scored run, or return None if the run failed."""
        rows = load_results(self.folders[scored.sweep], [scored.run_id])
        return rows.assign(refuted=scored.refuted).iloc[0] if len(rows) else None

    def best_run(self) -> pd.Series | None:
        """Return the run with the best design, among those with the commonest objective.

        A proven run wins a tie. Fronts do not count. Return None if no run found a design.
        """
        candidates = self.scored[self.scored.objective.notna()]
        # A front has no single best design.
        candidates = candidates[candidates.objective_name != "hypervolume"]
        if candidates.empty:
            return None
        candidates = candidates[
            candidates.objective_name == candidates.objective_name.value_counts().idxmax()
        ]
        best = (
            candidates.objective.min()
            if candidates.minimised.iloc[0]
            else candidates.objective.max()
        )
        tied = candidates[(candidates.objective - best).abs() <= candidates.tolerance]
        return self.run(tied.iloc[int((tied.status == "optimal").argmax())])


def _built_in_facts(method: str) -> MethodFacts:
    """Look up the facts of a built-in method, for sweeps of release 0.1.0, which lack them."""
    from rap_exp.api.method_description import describe_built_in

    facts = describe_built_in(method.removesuffix("_tuned"))
    return MethodFacts.of(facts) if facts else MethodFacts()
