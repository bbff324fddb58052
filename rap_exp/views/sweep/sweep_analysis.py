"""A sweep's analysis, worked out once and on demand, for the report and the dashboard."""

import json
import math
from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rap_exp import analysis
from rap_exp.errors import InputError
from rap_exp.results.load import (
    load_fronts,
    load_missing,
    load_provenance,
    load_results,
    load_runs,
    load_traces,
)
from rap_exp.views.sweep.table_wording import gap_name, reference_name

MOST_VARIANTS = 12  # in figures and pairwise tests
MOST_TRACES = 2000  # of each variant


class Focus(NamedTuple):
    """What a reader may choose about the figures."""

    target: float = 0.0  # the relative gap that counts as a hit
    evaluations: float | None = None  # the fixed efforts; by default, the least that a search had
    seconds: float | None = None

    @classmethod
    def checked(cls, target: str, evaluations: float | None, seconds: float | None) -> "Focus":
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


class Kind(NamedTuple):
    """What a sweep knows of a method, beyond its runs."""

    exact: bool = False
    evaluation: str = "not recorded"


class Digest:
    def __init__(
        self, scored: pd.DataFrame, folders: list[Path], unfiltered: pd.DataFrame | None = None
    ) -> None:
        """`scored` comes from `score_runs`. Its rows may be filtered, and from several folders."""
        self.scored, self.folders = scored, folders
        self.unfiltered = scored if unfiltered is None else unfiltered

    @classmethod
    def of_folder(cls, folder: Path | str) -> "Digest":
        return cls(scored_runs([Path(folder)]), [Path(folder)])

    @property
    def name(self) -> str:
        return ", ".join(folder.resolve().name for folder in self.folders)

    @cached_property
    def cells(self) -> pd.DataFrame:
        return analysis.by_instance(self.scored)

    @cached_property
    def methods(self) -> pd.DataFrame:
        return analysis.by_method(self.cells)

    @cached_property
    def variants(self) -> list[str]:
        """Those that figures show, the best first."""
        return [str(variant) for variant in self.methods.variant[:MOST_VARIANTS]]

    @cached_property
    def shown_cells(self) -> pd.DataFrame:
        return self.cells[self.cells.variant.isin(self.variants)]

    @cached_property
    def comparison(self) -> analysis.Comparison:
        return analysis.compare(self.shown_cells)

    @cached_property
    def gap_label(self) -> str:
        return f"{gap_name(self.cells)} to the {reference_name(self.cells)}"

    @cached_property
    def _firsts(self) -> pd.DataFrame:
        return self.scored[~self.scored.variant.duplicated()]

    @cached_property
    def method_of(self) -> dict[str, str]:
        return dict(zip(self._firsts.variant, self._firsts.method, strict=True))

    @cached_property
    def timed(self) -> set[str]:
        """The variants that were given a time."""
        params = self.params.items()
        return {name for name, own in params if own.get("effort.seconds") or own.get("time_limit")}

    @cached_property
    def params(self) -> dict[str, dict[str, Any]]:
        """By variant, with its effort."""
        return dict(zip(self._firsts.variant, map(json.loads, self._firsts.params), strict=True))

    @cached_property
    def kinds(self) -> dict[str, Kind]:
        """By variant."""
        recorded = {
            _labelled(each["name"], folder, self.folders): Kind(each["exact"], each["evaluation"])
            for folder in self.folders
            for record in load_provenance(folder)
            for each in record.get("methods", [])
        }
        return {v: recorded.get(m) or _built_in(m) for v, m in self.method_of.items()}

    @cached_property
    def heuristics(self) -> list[str]:
        """The variants that an effort binds, the best first."""
        return [str(v) for v in self.methods.variant if not self.kinds[v].exact]

    @cached_property
    def searches(self) -> list[str]:
        """Those heuristics that draw at random, and so can use any effort that they are given."""
        seeded = set(self.scored.variant[self.scored.seed.notna()].unique())
        return [variant for variant in self.heuristics if variant in seeded]

    @cached_property
    def _sample(self) -> pd.DataFrame:
        """Up to `MOST_TRACES` runs of each variant, with the same instances and seeds for all."""
        instances = np.asarray(self.shown_cells.instance.unique())
        instances = np.random.default_rng(0).permutation(instances)[:MOST_TRACES]
        runs = self.scored
        kept = runs.variant.isin(self.variants) & runs.instance.isin(instances)
        keys = runs[["instance", "variant", "seed"]].reset_index(drop=True)[kept.to_numpy()]
        cells = keys.sort_values("seed").groupby(["instance", "variant"], observed=True)
        return runs.iloc[cells.head(MOST_TRACES // len(instances)).index]

    @cached_property
    def traced(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A sample of the runs, and their traces."""
        return self._beside(self._sample, load_traces)

    @cached_property
    def with_fronts(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The same sample and the proofs of its instances, whatever the filter; and the fronts."""
        sample, every = self._sample, self.unfiltered
        proofs = every[(every.status == "optimal") & every.instance.isin(sample.instance)]
        runs = pd.concat([sample, proofs]).drop_duplicates(["run_id", "sweep"])
        return self._beside(runs, partial(load_fronts, designs=False))

    @cached_property
    def indicators(self) -> pd.DataFrame:
        """Of the sampled runs that are on a front."""
        if not (self.scored.objective_name == "hypervolume").any():
            return pd.DataFrame()
        runs, fronts = self.with_fronts
        found = analysis.front_indicators(runs.sort_values(["instance", "variant"]), fronts)
        return found[found.variant.isin(self.variants)]

    def _beside(
        self, runs: pd.DataFrame, load: Callable[[Path, list[str]], pd.DataFrame]
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Two sweeps may hold one run, each with a clock of its own, so ids get the sweep's."""
        parts = []
        for number, folder in enumerate(self.folders):
            own = load(folder, runs.run_id[runs.sweep == number].tolist())
            parts.append(own.assign(run_id=own.run_id + f" in {number}"))
        ids = runs.run_id + runs.sweep.map(" in {}".format).astype(str)
        return runs.assign(run_id=ids), pd.concat(parts, ignore_index=True)

    @cached_property
    def pooled(self) -> pd.DataFrame:
        """The traced runs that figures may pool: of the ranked variants, on their instances."""
        gaps, runs = self.comparison.gaps, self.traced[0]
        if gaps.empty:
            return runs[runs.variant == self.variants[0]]
        return runs[runs.variant.isin(gaps.columns) & runs.instance.isin(gaps.index)]

    @cached_property
    def missing(self) -> pd.DataFrame:
        return pd.concat([load_missing(folder) for folder in self.folders])

    @cached_property
    def provenance(self) -> list[dict[str, Any]]:
        return [record for folder in self.folders for record in load_provenance(folder)]

    @cached_property
    def tuning(self) -> dict[str, Any] | None:
        return _tuning(self.folders[0]) if len(self.folders) == 1 else None

    def run(self, scored: pd.Series) -> pd.Series | None:
        """The whole row of a run, if it finished."""
        rows = load_results(self.folders[scored.sweep], [scored.run_id])
        return rows.assign(refuted=scored.refuted).iloc[0] if len(rows) else None

    def best_run(self) -> pd.Series | None:
        """The best design of all, among the runs with the commonest objective."""
        found = self.scored[self.scored.objective.notna()]
        found = found[found.objective_name != "hypervolume"]  # no point of a front is the best
        if found.empty:
            return None
        found = found[found.objective_name == found.objective_name.value_counts().idxmax()]
        best = found.objective.min() if found.minimised.iloc[0] else found.objective.max()
        tied = found[(found.objective - best).abs() <= found.tolerance]
        return self.run(tied.iloc[int((tied.status == "optimal").argmax())])


def scored_runs(folders: list[Path]) -> pd.DataFrame:
    """The sweeps' runs, scored together, each with the number of its `sweep`."""
    frames, trials = [], []
    for number, folder in enumerate(folders):
        runs = load_runs(folder).assign(sweep=np.int16(number))
        hidden = np.zeros(len(runs), bool)
        if tuning := _tuning(folder):  # the design's points are in the contours instead
            confirming = runs.instance_id[runs.method == tuning["method"]]
            hidden |= runs.method == f"{tuning['method']}_trial"
            hidden |= ~runs.instance_id.isin(confirming) & (len(confirming) > 0)
        if len(folders) > 1:
            runs["method"] = runs.method.map(lambda m, f=folder: _labelled(m, f, folders))
        frames.append(runs)
        trials.append(hidden)
    scored = analysis.score_runs(pd.concat(frames, ignore_index=True))
    if not (hidden := np.concatenate(trials)).any():
        return scored
    shown = scored[~hidden]
    return shown.assign(variant=shown.variant.cat.remove_unused_categories())


def _labelled(method: str, folder: Path, folders: list[Path]) -> str:
    return f"{method} in {folder.name}" if len(folders) > 1 else method


def _built_in(method: str) -> Kind:
    """For a sweep of release 0.1.0, which did not record it."""
    from rap_exp.api.method_description import about_built_in

    facts = about_built_in(method.partition(" in ")[0].removesuffix("_tuned"))
    return Kind(facts["exact"], facts["evaluation"]) if facts else Kind()


def _tuning(folder: Path) -> dict[str, Any] | None:
    try:
        record: dict[str, Any] = json.loads((folder / "tuning.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return record
