"""Parameter studies of a synthetic method, whose effects are known, held to statsmodels."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from rap_exp import analysis
from rap_exp.analysis.effects import parameter_studies

GRID = {"strong": [1, 2, 4], "null": [10, 20], "left": ["a", "b"], "right": [0.1, 0.2]}


def synthetic(seed, grid=GRID, keep=lambda **setting: True, instances=4, seeds=3, lost=0.0):
    """`strong` has a main effect, `null` has none, and `left` and `right` act only together."""
    rng, rows = np.random.default_rng(seed), []
    luck = rng.normal(0, 0.01, (instances, seeds))
    for values, instance, run in product(product(*grid.values()), range(instances), range(seeds)):
        setting = dict(zip(grid, values, strict=True))
        gap = 0.2 + 0.03 * instance + luck[instance, run] + rng.normal(0, 0.004)
        gap += 0.01 * setting.get("strong", 0)
        if "left" in setting:
            gap += 0.005 * (1 if (setting["left"] == "a") == (setting["right"] == 0.1) else -1)
        if keep(**setting) and rng.random() >= lost:
            labels = {"instance": f"p{instance}", "instance_id": f"id{instance}", "seed": run}
            rows.append(labels | setting | {"params": json.dumps(setting), "objective": 0.9 - gap})
    runs = pd.DataFrame(rows).assign(method="m", revision=1, status="feasible", bound=np.nan)
    return analysis.score_runs(runs.assign(minimised=False, objective_name="reliability"))


def test_the_study_finds_the_strong_effect_and_the_interaction_and_nothing_else():
    (study,) = parameter_studies(synthetic(0))
    effects = study.effects.set_index("parameter")
    assert set(effects.index[effects.p < 0.005]) == {"strong", "left:right"}
    assert effects.best["strong"] == "1"
    assert np.diff(study.levels["strong"]["mean"]) == pytest.approx([0.01, 0.02], abs=0.002)


@pytest.mark.parametrize("lost", [0, 0.3])
def test_shares_and_tests_agree_with_statsmodels_on_balanced_and_unbalanced_grids(lost):
    scored = synthetic(1, lost=lost)
    scored["block"] = scored.instance.astype(str) + scored.seed.astype(str)
    names = sorted(GRID)
    pairs = ols(f"gap ~ C(block) + ({' + '.join(f'C({n})' for n in names)}) ** 2", scored).fit()
    error = ols("gap ~ C(block) + C(params)", scored).fit()
    total, theirs = ols("gap ~ C(block)", scored).fit().ssr, anova_lm(pairs, typ=2)
    for row in analysis.parameter_effects(scored).itertuples():
        term = theirs.loc[":".join(f"C({name})" for name in row.parameter.split(":"))]
        assert row.share_of_variance == pytest.approx(term.sum_sq / total, rel=1e-6)
        assert pytest.approx(term.sum_sq / term.df / error.mse_resid, rel=1e-6) == row.F


@pytest.mark.slow
def test_a_null_parameter_is_called_significant_about_one_time_in_twenty():
    grid = {"strong": [1, 2], "null": [10, 20, 30]}
    tests = [
        analysis.parameter_effects(synthetic(seed, grid, lost=0.1)).set_index("parameter").p["null"]
        for seed in range(400)
    ]
    assert 10 <= sum(p < 0.05 for p in tests) <= 32  # 99% of a binomial's outcomes


def test_parameters_that_change_together_are_said_to_be_inestimable():
    grid = {"strong": [1, 2], "null": [10, 20]}
    effects = analysis.parameter_effects(
        synthetic(0, grid, lambda strong, null: null == 10 * strong)
    )
    assert effects.p.isna().all() and effects.note.str.contains("cannot be estimated").all()


def test_one_run_of_each_setting_gives_a_share_and_no_test():
    scored = synthetic(0, {"strong": [1, 2, 4]}, instances=1, seeds=1)
    (row,) = analysis.parameter_effects(scored).itertuples()
    assert row.share_of_variance == pytest.approx(1) and "cannot be tested" in row.note
