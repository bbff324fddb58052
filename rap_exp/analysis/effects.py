"""Parameter studies: which of a method's swept parameters affect its gap, and by how much.

The gap is analysed as a block design. Each pair of an instance and a seed is a block, since all
settings of a method meet it with the same random numbers. The terms are each parameter's main
effect and each pair's interaction, with type II sums of squares, so the grid need not be balanced.
"""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rap_exp.analysis.comparison import SIGNIFICANCE_LEVEL
from rap_exp.analysis.gaps import gap_column
from rap_exp.results.labels import flat_parameters

MAX_SETTINGS = 1000  # of one method; the work grows with the cube of their number
EFFECT_COLUMNS = [
    *("method", "parameter", "share_of_variance", "p"),
    *("df", "sum_of_squares", "F", "best", "note"),
]
Term = tuple[str, ...]  # one parameter for a main effect, or two for an interaction


class _Fit(NamedTuple):
    """A least-squares fit within the blocks."""

    squares: float  # the sum of squares that it explains
    rank: int
    coefficients: np.ndarray
    inverse: np.ndarray  # the pseudo-inverse of the normal equations
    projector: np.ndarray  # onto the combinations of coefficients that can be estimated


@dataclass(frozen=True)
class ParameterStudy:
    """The analysis of one method's grid of parameters.

    Attributes:
        method: The method's name.
        settings: A row for each variant, with each swept parameter's value and the variant's
            `mean_gap`, adjusted for the blocks that it ran on.
        effects: The method's rows of `parameter_effects`.
        levels: For each parameter whose effect can be estimated, a row for each `value`, with its
            adjusted `mean` gap and the `low` and `high` ends of a 95% confidence interval.
    """

    method: str
    settings: pd.DataFrame
    effects: pd.DataFrame
    levels: dict[str, pd.DataFrame]

    def pair_means(self, across: str, down: str) -> pd.DataFrame:
        """Return the mean gap for each pair of two parameters' values. NaN marks one not run.

        The main effects of the other parameters are taken out first.
        """
        gaps = self.settings.mean_gap.to_numpy().copy()
        for other in self.levels.keys() - {across, down}:
            means = self.levels[other].set_index("value")["mean"]
            gaps -= (means - means.mean()).loc[self.settings[other].astype(str)].to_numpy()
        by_pair = pd.Series(gaps, self.settings.index).groupby(
            [self.settings[down], self.settings[across]], observed=False
        )
        return by_pair.mean().clip(lower=0).unstack()


def parameter_effects(scored: pd.DataFrame) -> pd.DataFrame:
    """Measure and test the effect on the gap of each parameter that a sweep varies.

    Instances and seeds are taken as blocks. Each F test is against the variation that no setting
    of the parameters explains, and is not corrected for the number of tests.

    Args:
        scored: The runs, as `score_runs` returns them.

    Returns:
        A row for each `method` and swept `parameter`, and for each pair's interaction, which is
        named `a:b`. `share_of_variance` is the term's share of the variation within blocks, and
        `p` is from its F test. `best` is the value with the least mean gap. If the grid does not
        allow an effect to be estimated or tested, its figures are NaN and `note` says why.

    Example:
        >>> from rap_exp import analysis, load_runs
        >>> effects = analysis.parameter_effects(analysis.score_runs(load_runs(study_folder)))
        >>> effects.parameter.tolist()
        ['generations', 'population', 'generations:population']
        >>> effects.best[0], bool(effects.p[0] < 0.05)
        ('400', True)
    """
    return effects_table(list(parameter_studies(scored)))


def effects_table(studies: list[ParameterStudy]) -> pd.DataFrame:
    """Return the effects of several studies as one table."""
    tables = [study.effects for study in studies]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=EFFECT_COLUMNS)


def parameter_studies(scored: pd.DataFrame) -> Iterator[ParameterStudy]:
    """Yield the study of each method that ran with more than one set of parameters."""
    firsts = scored[~scored.variant.duplicated()].sort_values("variant")
    for method, variants in firsts.groupby("method", observed=True, sort=False):
        if len(variants) > 1 and not (settings := _swept_values(variants)).empty:
            runs = scored[(scored.method == method) & scored.reference.notna()]
            settings = settings[settings.index.isin(runs.variant.unique())]
            if len(settings) > 1:
                yield _study(str(method), settings, runs, gap_column(scored))


def _swept_values(variants: pd.DataFrame) -> pd.DataFrame:
    """Tabulate by variant the parameters that vary, as ordered categories of text."""
    rows = [
        flat_parameters(params) | {"revision": int(revision)}
        for params, revision in zip(variants.params, variants.revision, strict=True)
    ]
    columns = {}
    for name in sorted({name for row in rows for name in row}):
        values = {_as_text(row.get(name)): row.get(name) for row in rows}
        order = sorted(values, key=lambda text: _sort_key(values[text], text))
        if len(order) > 1:
            columns[name] = pd.Categorical([_as_text(row.get(name)) for row in rows], order, True)
    return pd.DataFrame(columns, index=variants.variant.astype(str).to_numpy())


def _as_text(value: Any) -> str:
    """Write a parameter's value as an override would."""
    return value if isinstance(value, str) else json.dumps(value).removesuffix(".0")


def _sort_key(value: Any, text: str) -> tuple[bool, float, str]:
    """Order numbers by size, and after them all other values by their text."""
    is_number = isinstance(value, int | float)
    return not is_number, value if is_number else 0.0, text


class _BlockDesign:
    """The runs reduced to normal equations in the settings, with the blocks eliminated."""

    def __init__(self, settings: pd.DataFrame, runs: pd.DataFrame, gaps: np.ndarray) -> None:
        """Form the equations. `gaps` has the response of each run."""
        from scipy import sparse

        self.settings, count = settings, len(settings)
        variants = runs.variant.cat
        setting = settings.index.get_indexer(variants.categories)[variants.codes.to_numpy()]
        seed, seeds = pd.factorize(runs.seed, use_na_sentinel=False)
        block = pd.factorize(runs.instance.cat.codes.to_numpy(np.int64) * len(seeds) + seed)[0]
        sizes = np.bincount(block)
        within = gaps - (np.bincount(block, gaps) / sizes)[block]
        incidence = sparse.csr_array((np.ones(len(gaps)), (setting, block)), (count, len(sizes)))
        shared = ((incidence / sizes) @ incidence.T).toarray()
        self.information = np.diag(np.bincount(setting, minlength=count)) - shared
        self.totals = np.bincount(setting, within, count)
        self.rounding = 1e-22 * float(gaps @ gaps)  # a smaller sum of squares is 0
        self.total_squares = float(within @ within)
        self.by_setting = self.fit(np.eye(count))
        self.error_df = len(gaps) - len(sizes) - self.by_setting.rank
        residuals = within - self.by_setting.coefficients[setting]
        residuals -= (np.bincount(block, residuals) / sizes)[block]
        self.variance = float(residuals @ residuals) / self.error_df if self.error_df else np.nan
        fitted = self.by_setting.coefficients
        self.mean_gaps = fitted + (gaps - fitted[setting]).mean()

    def columns(self, terms: list[Term]) -> np.ndarray:
        """Return indicator columns for these terms' levels, with a row for each setting."""
        indicators = [np.zeros((len(self.settings), 0))]
        for term in terms:
            levels = self.settings.groupby(list(term), observed=True).ngroup().to_numpy()
            indicators.append(np.eye(levels.max() + 1)[levels])
        return np.hstack(indicators)

    def fit(self, columns: np.ndarray) -> _Fit:
        """Fit a model whose columns may be redundant."""
        eigenvalues, vectors = np.linalg.eigh(columns.T @ self.information @ columns)
        kept = eigenvalues > 1e-9 * max(eigenvalues.max(initial=0), 1)
        basis = vectors[:, kept]
        inverse, totals = (basis / eigenvalues[kept]) @ basis.T, columns.T @ self.totals
        coefficients = inverse @ totals
        explained = float(coefficients @ totals)
        return _Fit(explained, int(kept.sum()), coefficients, inverse, basis @ basis.T)

    def fit_terms(self, terms: list[Term]) -> _Fit:
        """Fit these terms for their sum of squares and rank, with no more columns than settings."""
        columns = self.columns(terms)
        if columns.shape[1] > len(columns):
            weights, vectors = np.linalg.eigh(columns @ columns.T)
            columns = vectors[:, weights > 1e-8]
        return self.fit(columns)


def _study(method: str, settings: pd.DataFrame, runs: pd.DataFrame, gap: str) -> ParameterStudy:
    """Analyse one method's runs. `gap` names the column of the response."""
    settings = settings.apply(lambda column: column.cat.remove_unused_categories())
    names = [name for name in settings if settings[name].nunique() > 1]
    if len(settings) > MAX_SETTINGS:
        note = f"It was not estimated: the limit is {MAX_SETTINGS:,} settings of one method."
        rows = [{"method": method, "parameter": name, "note": note} for name in names]
        means = runs.groupby("variant", observed=True)[gap].mean().loc[settings.index].to_numpy()
        effects = pd.DataFrame(rows, columns=EFFECT_COLUMNS)
        return ParameterStudy(method, settings.assign(mean_gap=means), effects, {})
    design = _BlockDesign(settings, runs, runs[gap].to_numpy(float))
    terms: list[Term] = [*((name,) for name in names), *combinations(names, 2)]
    levels = dict(_level_means(design, names))
    rows = []
    for term in terms:
        row = {"method": method, "parameter": ":".join(term)} | _test(design, term, terms)
        means = levels.get(term[0]) if len(term) == 1 else None
        rows.append(row | {"best": "" if means is None else means.value[means["mean"].idxmin()]})
    effects = pd.DataFrame(rows, columns=EFFECT_COLUMNS)
    return ParameterStudy(method, settings.assign(mean_gap=design.mean_gaps), effects, levels)


def _test(design: _BlockDesign, term: Term, terms: list[Term]) -> dict[str, Any]:
    """Test what a term explains beyond all the terms that do not contain it."""
    from scipy import stats

    note, others = "", [other for other in terms if not {*term} <= {*other}]
    reduced, full = design.fit_terms(others), design.fit_terms([*others, term])
    if full.rank == reduced.rank and len(term) == 1:  # as in a fractional factorial design
        note, others = "It is aliased with interactions.", [t for t in others if len(t) == 1]
        reduced, full = design.fit_terms(others), design.fit_terms([*others, term])
    if (df := full.rank - reduced.rank) == 0:
        if design.by_setting.rank == 0:
            why = "no two settings ran on the same instance and seed"
        elif len(term) == 1:
            why = "it changes only together with other parameters, instances or seeds"
        else:
            why = "the grid has too few combinations of the two"
        return {"df": 0, "note": f"It cannot be estimated: {why}."}
    if df < np.prod([design.settings[name].nunique() - 1 for name in term]):
        note = note or "The grid allows only part of it to be estimated."
    squares = full.squares - reduced.squares
    squares = squares if squares > max(design.rounding, 1e-10 * design.total_squares) else 0.0
    row = {"df": df, "sum_of_squares": squares}
    row["share_of_variance"] = squares and squares / design.total_squares
    if design.error_df == 0:
        return row | {"note": "It cannot be tested: each setting has only one run."}
    if squares == 0 or design.variance * design.error_df <= design.rounding:  # there is no noise
        return row | {"p": float(squares == 0), "note": note}
    ratio = squares / df / design.variance
    return row | {"F": ratio, "p": stats.f.sf(ratio, df, design.error_df), "note": note}


def _level_means(design: _BlockDesign, names: list[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield each parameter's adjusted mean gap by value, from the model of all main effects.

    An interval is that of the value's difference from the average over the values.
    """
    from scipy import stats

    fit, first = design.fit(design.columns([(name,) for name in names])), 0
    quantile = stats.t.ppf(1 - SIGNIFICANCE_LEVEL / 2, design.error_df or np.nan)
    for name in names:
        values = design.settings[name].cat.categories
        contrasts = np.zeros((len(values), len(fit.coefficients)))
        contrasts[:, first : first + len(values)] = np.eye(len(values)) - 1 / len(values)
        first += len(values)
        if not np.allclose(contrasts @ fit.projector, contrasts, atol=1e-6):
            continue
        effects = contrasts @ fit.coefficients
        codes = design.settings[name].cat.codes.to_numpy()
        means = effects + (design.mean_gaps - effects[codes]).mean()
        variances = np.einsum("ij,jk,ik->i", contrasts, fit.inverse, contrasts) * design.variance
        half_width = quantile * np.sqrt(variances)
        columns = {"mean": means, "low": means - half_width, "high": means + half_width}
        yield name, pd.DataFrame({"value": values, **columns})
