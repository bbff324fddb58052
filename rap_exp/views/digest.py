"""A sweep's analysis, worked out once and on demand, for the report and the dashboard."""

import json
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from rap_exp import analysis
from rap_exp.results.load import load_missing, load_provenance, load_results, load_runs, load_traces
from rap_exp.views.finding import finding
from rap_exp.views.tables import gap_name, instance_table, method_table, pair_table, reference_name

MOST_VARIANTS = 12  # in figures and pairwise tests
MOST_TRACES = 2000  # of each variant


class Digest:
    def __init__(self, scored: pd.DataFrame, folders: list[Path]) -> None:
        """`scored` comes from `score_runs`. Its rows may be filtered, and from several folders."""
        self.scored, self.folders = scored, folders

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
    def finding(self) -> list[str]:
        """The headline, and then what it rests on."""
        if self.scored.empty:
            return ["No runs have finished yet."]
        return finding(self.cells, self.methods, self.comparison)

    @cached_property
    def gap_label(self) -> str:
        return f"{gap_name(self.cells)} to the {reference_name(self.cells)}"

    @cached_property
    def traced(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """A seeded sample of each variant's runs, and their traces."""
        runs, rng = self.scored, np.random.default_rng(0)
        own = (np.flatnonzero(runs.variant == variant) for variant in self.variants)
        sample = runs.iloc[np.concatenate([rng.permutation(rows)[:MOST_TRACES] for rows in own])]
        sample = sample.drop_duplicates("run_id")
        ids = sample.run_id.tolist()
        return sample, pd.concat([load_traces(folder, ids) for folder in self.folders])

    @cached_property
    def missing(self) -> int:
        return sum(len(load_missing(folder)) for folder in self.folders)

    @cached_property
    def provenance(self) -> list[dict[str, Any]]:
        return [record for folder in self.folders for record in load_provenance(folder)]

    @cached_property
    def tuning(self) -> dict[str, Any] | None:
        return _tuning(self.folders[0]) if len(self.folders) == 1 else None

    def run(self, run_id: str) -> pd.Series | None:
        """A finished run's whole row."""
        for folder in self.folders:
            if len(rows := load_results(folder, [run_id])):
                return rows.iloc[0]
        return None

    def best_run(self) -> pd.Series | None:
        """The best design of all, among the runs with the commonest objective."""
        found = self.scored[self.scored.objective.notna()]
        if found.empty:
            return None
        found = found[found.objective_name == found.objective_name.value_counts().idxmax()]
        best = found.objective.min() if found.minimised.iloc[0] else found.objective.max()
        tied = found[found.objective == best]
        return self.run(tied.run_id.iloc[int((tied.status == "optimal").argmax())])

    def tables(self) -> dict[str, pd.DataFrame]:
        tables = {
            "methods": method_table(self.methods, self.cells),
            "instances": instance_table(self.cells),
        }
        if len(self.comparison.pairs):
            tables["pairs"] = pair_table(self.comparison)
        return tables


def scored_runs(folders: list[Path]) -> pd.DataFrame:
    """The sweeps' runs, scored together. With several, each method is labelled with its sweep."""
    frames = []
    for folder in folders:
        runs = load_runs(folder)
        if tuning := _tuning(folder):  # the design's points are in the contours instead
            runs = runs[runs.method != f"{tuning['method']}_trial"]
            confirming = runs.instance_id[runs.method == tuning["method"]]
            runs = runs[runs.instance_id.isin(confirming)] if len(confirming) else runs
        if len(folders) > 1:
            runs = runs.assign(method=runs.method.astype(str) + f" in {folder.name}")
        frames.append(runs)
    return analysis.score_runs(pd.concat(frames, ignore_index=True))


def _tuning(folder: Path) -> dict[str, Any] | None:
    try:
        record: dict[str, Any] = json.loads((folder / "tuning.json").read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return None
    return record
