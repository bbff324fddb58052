"""The analysis against examples worked out on paper, and against other libraries."""

import numpy as np
import pandas as pd
import pytest
from scikit_posthocs import posthoc_wilcoxon
from scipy import stats

from rap_exp import analysis
from tests.support.frames import cells_of, runs


def test_failed_and_empty_runs_count_against_a_method():
    scored = analysis.score_runs(
        runs(
            ("x", "dp", 0.9, "optimal"),
            ("x", "ga", 0.9, "feasible"),
            ("x", "ga", 0.8, "feasible"),
            ("x", "ga", None, "failed"),
            ("x", "ga", None, "no_solution"),
            ("y", "ga", 0.5, "feasible"),
            ("z", "dp", None, "infeasible"),
        )
    )
    assert scored.gap.tolist() == pytest.approx([0, 0, 0.1, 0.9, 0.9, 0, np.nan], nan_ok=True)
    assert scored.proven.tolist() == [True] * 5 + [False] * 2
    ga = analysis.by_method(analysis.by_instance(scored)).set_index("variant").loc["ga"]
    assert (ga.runs, ga.failed, ga.no_design, ga.at_reference) == (5, 1, 1, 2)
    assert ga.mean_gap == pytest.approx(1.9 / 4 / 2)
    assert (ga.success_low, ga.success_high) == pytest.approx(
        stats.binomtest(2, 5).proportion_ci(method="wilson")
    )


def test_where_less_is_better():
    scored = analysis.score_runs(
        runs(
            ("x", "a", 100, "optimal"),
            ("x", "b", 350, "feasible"),
            ("x", "b", 400, "feasible"),
            ("x", "c", None, "failed"),
            minimised=True,
        )
    )
    assert scored.relative_gap.tolist() == [0, 2.5, 3, 4]
    assert analysis.by_instance(scored).best.tolist()[:2] == [100, 350]


def test_reliabilities_near_one_are_told_apart():
    scored = analysis.score_runs(
        runs(("x", "a", 1 - 1e-12, "optimal"), ("x", "b", 1 - 2e-12, "feasible"))
    )
    assert scored.success.tolist() == [True, False]


def test_variants_are_named_by_what_differs():
    frame = runs(*[("x", "ga", 0.9, "feasible")] * 2).assign(
        params=['{"a": 1, "b": 1}', '{"a": 1, "b": 2}']
    )
    assert analysis.score_runs(frame).variant.tolist() == ["ga(b=1)", "ga(b=2)"]


def test_mpi():
    cells = analysis.by_instance(
        analysis.score_runs(runs(("x", "a", 0.99, "feasible"), ("x", "b", 0.96, "feasible")))
    )
    assert analysis.mpi_table(cells, "b").a.item() == pytest.approx(75)


def test_rank_tests_on_a_worked_example():
    """Rank sums 7, 11 and 18 over 6 blocks: 12 / (6 x 3 x 4) x 494 - 3 x 6 x 4 = 31 / 3."""
    gaps = pd.DataFrame(
        {"a": [0, 0, 0, 0, 0, 2], "b": [1, 3, 4, 5, 6, 0], "c": [11, 14, 16, 18, 20, 22]}
    )
    found = analysis.compare(cells_of(gaps))
    assert found.ranks.tolist() == pytest.approx([7 / 6, 11 / 6, 3])
    assert (found.statistic, found.p) == pytest.approx((31 / 3, np.exp(-31 / 6)))
    # a against b: the one loss has rank 2 of 21, and 3 of 64 sign patterns are as extreme.
    assert found.pairs.effect.tolist() == pytest.approx([17 / 21, 1, 1])
    assert found.pairs.p.tolist() == pytest.approx([6 / 64, 2 / 64, 2 / 64])
    assert found.pairs.p_holm.tolist() == pytest.approx([6 / 64] * 3)
    assert not found.differs("a", "c")


def test_holm_corrected_tests_match_scikit_posthocs():
    gaps = pd.DataFrame(
        np.random.default_rng(0).random((20, 4)) * [1, 1.5, 2, 4], columns=list("abcd")
    )
    theirs = posthoc_wilcoxon(gaps.melt(), "value", "variable", p_adjust="holm")
    for pair in analysis.compare(cells_of(gaps)).pairs.itertuples():
        assert pair.p_holm == pytest.approx(theirs.loc[pair.better, pair.worse])


def test_a_partial_sweep_is_compared_on_the_instances_that_all_ran():
    cells = cells_of(pd.DataFrame({"a": [0, 1, 0], "b": [1, 0, 2]}))
    found = analysis.compare(cells.iloc[:-1])
    assert (len(found.gaps), found.left_out) == (2, 1)


def test_what_the_traces_say():
    scored = analysis.score_runs(
        runs(
            ("x", "a", 0.9, "feasible"),
            ("x", "a", 0.8, "feasible"),
            ("x", "a", None, "failed"),
            ("x", "b", 0.9, "feasible"),
        )
    )
    traces = pd.DataFrame(
        [("0", 1, 0.1, 0.5), ("0", 5, 0.4, 0.9), ("1", 2, 0.2, 0.8), ("3", 1, 0.1, 0.9)],
        columns=["run_id", "evaluations", "seconds", "objective"],
    )
    assert analysis.time_to_target(scored, traces).seconds.tolist() == [0.4, np.inf, np.inf, 0.1]
    assert analysis.time_to_target(scored, traces, 0.2).evaluations.tolist() == [5, 2, np.inf, 1]
    medians = analysis.convergence_bands(scored, traces).query("variant == 'a'")["median"]
    assert medians.drop_duplicates().round(9).tolist() == [np.inf, 0.4, 0.1]
    with pytest.warns(UserWarning, match="whole length"):
        profile = analysis.performance_profile(analysis.by_instance(scored))
    assert profile[["variant", "ratio"]].to_numpy().tolist() == [["b", 1], ["a", 3]]


def test_names_stay_text_in_every_table():
    frame = pd.DataFrame({"max_min": ["=5% <b>|\\input{x}"], "gap": [-0.25]})
    assert (
        r"=5\% \textless{}b\textgreater{}\textbar{}\textbackslash{}input\{x\} & -0.25 \\"
        in analysis.to_latex(frame)
    )
    assert r"max\_min & gap" in analysis.to_latex(frame)
    assert r"| =5% \<b\>\|\\input{x} | -0.25 |" in analysis.to_markdown(frame)
    assert analysis.to_csv(frame) == "max_min,gap\n'=5% <b>|\\input{x},-0.25\n"
