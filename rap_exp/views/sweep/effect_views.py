"""A parameter study in words and plots, and plots of how results change with the problem."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import pandas as pd

from rap_exp.analysis.comparison import SIGNIFICANCE_LEVEL
from rap_exp.analysis.effects import ParameterStudy
from rap_exp.results.labels import split_label
from rap_exp.runtime.phrases import count, joined
from rap_exp.views.plots.axes import PlotAxis, category_axis, log_axis, log_axis_with_zero
from rap_exp.views.plots.plot import HeatMap, Line, Markers, Plot
from rap_exp.views.plots.style import MAIN_COLOUR, MarkStyle
from rap_exp.views.sweep.sweep_analysis import FigureSettings, SweepAnalysis
from rap_exp.views.sweep.table_wording import gap_name

_MAX_HEAT_MAPS, _MAX_TRENDS = 6, 6  # for one method, and for a sweep
_NEGLIGIBLE_SHARE = 0.01
_MAIN_STYLE = MarkStyle(MAIN_COLOUR, "circle")


def describe_study(sweep: SweepAnalysis, study: ParameterStudy) -> list[str]:
    """Say which of a method's parameters matter, by how much, and which values are best."""
    method, gap = study.method, gap_name(sweep.cells)
    effects = study.effects.sort_values("share_of_variance", ascending=False, kind="stable")
    mains = effects[effects.parameter.isin(study.settings.columns)]
    significant = effects[effects.p < SIGNIFICANCE_LEVEL]
    interactions = significant[~significant.parameter.isin(mains.parameter)]
    interacting = {name for term in interactions.parameter for name in term.split(":")}
    matter = [name for name in mains.parameter if name in {*significant.parameter}]
    indirect = [name for name in mains.parameter if name in interacting - {*matter}]
    idle = [name for name in mains.parameter[mains.p.notna()] if name not in matter + indirect]
    clauses = [
        f"{joined(names)} matter{'s' * (len(names) == 1)}{how}"
        for names, how in ((matter, ""), (indirect, " only through an interaction"))
        if names
    ]
    if idle:
        clauses.append(f"{joined(idle)} {'has' if len(idle) == 1 else 'have'} no detectable effect")
    lines = [f"Of {method}'s parameters, {'; '.join(clauses) or 'none can be tested'}."]
    for row in mains.itertuples():
        if math.isnan(row.p):
            lines.append(f"{row.parameter}: {row.note}")
            continue
        line = f"{row.parameter} explains {_share(row.share_of_variance)} of the variance"
        line += f" ({_p_value(row.p)})."
        if row.p < SIGNIFICANCE_LEVEL and row.parameter in study.levels:
            means = study.levels[row.parameter].set_index("value")["mean"].clip(lower=0)
            line += f" The mean {gap} is least at {row.best} ({means[row.best]:.3g}), and greatest "
            line += f"at {means.idxmax()} ({means.max():.3g})."
        lines.append(f"{line} {row.note}".strip())
    for row in interactions.itertuples():
        lines.append(
            f"{' and '.join(row.parameter.split(':'))} interact, which explains "
            f"{_share(row.share_of_variance)} of the variance ({_p_value(row.p)})."
        )
    if unknown := int((effects.df[~effects.index.isin(mains.index)] == 0).sum()):
        lines.append(f"The grid does not allow {count(unknown, 'interaction')} to be estimated.")
    best = study.settings.loc[study.settings.mean_gap.idxmin()]
    values = ", ".join(f"{name}={best[name]}" for name in sorted(mains.parameter))
    lines.append(
        f"The best of the {len(study.settings):,} settings is {values}, with a mean {gap} of "
        f"{max(best.mean_gap, 0):.3g}."
    )
    return lines


def _share(share: float) -> str:
    """Write a share of the variance as a percentage."""
    return "under 1%" if 0 < share < _NEGLIGIBLE_SHARE else f"{share:.0%}"


def _p_value(p: float) -> str:
    """Write a p-value as papers do."""
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


def main_effects(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield a plot for each swept parameter: the mean gap at each value, with its interval."""
    for study in (study for study in sweep.studies if study.levels):
        figures = pd.concat(study.levels.values())[["low", "mean", "high"]].to_numpy()
        low, high = np.nanmin(figures), np.nanmax(figures)
        margin = 0.06 * (high - low) or abs(high) or 1.0
        title = f"mean {gap_name(sweep.cells)}, {study.method}"
        gaps = PlotAxis(title, (low - margin, high + margin))  # the same for all its parameters
        for name, levels in study.levels.items():
            places = np.arange(len(levels))
            is_numeric = pd.to_numeric(levels.value, errors="coerce").notna().all()
            intervals = levels[["low", "high"]].to_numpy()
            stem = _file_stem("effect", study.method, name)
            if is_numeric:
                plot = Plot(stem, _value_axis(name, list(levels.value)), gaps, lines=13)
                plot.marks += [Line([n, n], ends, _MAIN_STYLE) for n, ends in enumerate(intervals)]
                plot.marks.append(Line(places, levels["mean"], _MAIN_STYLE, weight=0.6))
                plot.marks.append(Markers(places, levels["mean"], _MAIN_STYLE))
            else:  # words are read more easily down the side
                axis = category_axis(list(levels.value), name)
                plot = Plot(stem, gaps, axis, lines=2 * len(levels) + 3)
                plot.marks += [Line(ends, [n, n], _MAIN_STYLE) for n, ends in enumerate(intervals)]
                plot.marks.append(Markers(levels["mean"], places, _MAIN_STYLE))
            yield plot


def heat_maps(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield a heat map of the mean gap for each pair of parameters, the strongest pairs first."""
    for study in sweep.studies:
        shares = study.effects.set_index("parameter").share_of_variance.fillna(0)
        pairs = {
            (a, b): shares[a] + shares[b] + shares[f"{a}:{b}"]
            for a, b in combinations(study.levels, 2)
        }
        for pair in sorted(pairs, key=pairs.__getitem__, reverse=True)[:_MAX_HEAT_MAPS]:
            across, down = sorted(pair, key=lambda name: sum(map(len, study.levels[name].value)))
            means = study.pair_means(across, down)
            title = f"mean {gap_name(sweep.cells)}, {study.method}"
            yield Plot(
                _file_stem("effect", study.method, *pair),
                _value_axis(across, list(means.columns)),
                _value_axis(down, list(means.index)),
                [HeatMap(means.to_numpy(), title)],
                lines=13,
            )


def _value_axis(title: str, values: list[str]) -> PlotAxis:
    """Return an axis with the values evenly spaced at 0, 1, 2 and so on."""
    return PlotAxis(title, (-0.5, len(values) - 0.5), dict(enumerate(values)))


def _file_stem(*words: str) -> str:
    """Join words into the name of a file, without any signs that LaTeX or a path would mind."""
    return re.sub(r"\W+", "_", "_".join(words))[:150]


def problem_trends(sweep: SweepAnalysis, settings: FigureSettings) -> Iterator[Plot]:
    """Yield plots of the mean gap and time against each number of a problem that was swept."""
    trends = list(_swept_numbers(sweep))[:_MAX_TRENDS]
    for problem, key, values in trends:
        cells = sweep.shown_cells[sweep.shown_cells.instance.isin(values)]
        cells = cells.assign(value=[values[name] for name in cells.instance])
        means = cells.groupby(["variant", "value"], observed=True)[["mean_gap", "seconds"]].mean()
        numbers = sorted(set(values.values()))
        title = f"{key} ({problem})"
        is_wide = numbers[0] > 0 and numbers[-1] > 20 * numbers[0]
        across = log_axis(title, numbers) if is_wide else PlotAxis(title)
        names = [key] if len({trend[0] for trend in trends}) == 1 else [key, problem]
        for column, stem, label in (
            ("mean_gap", "gap_by", f"mean {sweep.gap_label}"),
            ("seconds", "seconds_by", "mean seconds per run"),
        ):
            if (figures := means[column].dropna()).empty:
                continue
            axis, zero = log_axis_with_zero(label, figures)
            plot = Plot(_file_stem(stem, *names), across, axis)
            for variant, style in sweep.styles.items():
                if variant in figures.index.get_level_values("variant"):
                    line = figures.loc[variant].clip(lower=zero)
                    plot.marks.append(Line(line.index.to_numpy(), line.to_numpy(), style, variant))
            yield plot


def _swept_numbers(sweep: SweepAnalysis) -> Iterator[tuple[str, str, dict[str, float]]]:
    """Yield each problem and numeric key that varies, with the key's value by instance label.

    A label shows only the keys that differ from the problem's file, so the provenance supplies the
    other values. Of keys that change together, such as a size and its budgets, the last is taken.
    """
    defaults: dict[str, dict[str, float]] = defaultdict(dict)
    for record in sweep.provenance:
        for problem, values in record.get("problem_defaults", {}).items():
            defaults[problem] |= values
    firsts = sweep.scored.loc[~sweep.scored.instance.duplicated(), ["problem", "instance"]]
    for problem, labels in firsts.groupby("problem", observed=True).instance:
        rows = {
            label: dict(word.split("=", 1) for word in split_label(label)[1:] if "=" in word)
            for label in labels.astype(str)
        }
        table = pd.DataFrame(rows.values(), index=list(rows), dtype=object)
        table = table.fillna(defaults[str(problem)]).apply(pd.to_numeric, errors="coerce")
        groupings = set()
        for key in (key for key in table.columns[::-1] if key != "seed"):
            values = table[key].dropna()
            grouping = pd.factorize(table[key])[0].tobytes()
            if values.nunique() > 1 and grouping not in groupings:
                groupings.add(grouping)
                yield str(problem), key, values.to_dict()
