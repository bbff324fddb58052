"""What could lead to a false conclusion, on examples that are worked out on paper."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from rap_exp import analysis
from rap_exp.analysis.seeds import SeedSample, p_values_against_first
from tests.support.frames import cells_of, runs


def traces_of(*rows):
    """From tuples of run, evaluations and objective. An evaluation takes a millisecond."""
    frame = pd.DataFrame(rows, columns=["run_id", "evaluations", "objective"])
    return frame.assign(run_id=frame.run_id.astype(str), seconds=frame.evaluations / 1000)


@pytest.fixture
def race():
    """Every run lasts 1,000 evaluations. The optimum is 0.9 on x, and 0.8 on y."""
    ends = {"xa": [0.9, 0.9, 0.85], "xb": [0.9, 0.9, 0.9], "ya": [0.8, 0.8], "yb": [0.7, None]}
    rows = [(*key, end, "feasible" if end else "failed") for key in ends for end in ends[key]]
    frame = runs(*rows).assign(evaluations=[1000] * 9 + [np.nan])
    traces = traces_of(
        *[(0, 10, 0.85), (0, 100, 0.9), (1, 300, 0.9), (2, 50, 0.85)],
        *[(3, 20, 0.9), (4, 30, 0.9), (5, 160, 0.9)],
        *[(6, 40, 0.8), (7, 60, 0.8), (8, 5, 0.7)],
    )
    return analysis.score_runs(frame), traces


def test_expected_running_time_stops_at_the_hit(race):
    expected = analysis.expected_running_time(*race)
    # (100 + 300 + 1000) / 2, (20 + 30 + 160) / 3, (40 + 60) / 2, and no hit.
    assert expected.expected_evaluations.tolist() == [700, 70, 50, np.inf]
    assert expected.expected_seconds.tolist() == pytest.approx([0.7, 0.07, 0.05, np.inf])
    # Within 12.5%: (10 + 300 + 50) / 3; and 5, with the failed run charged the 1,000 beside it.
    easier = analysis.expected_running_time(*race, relative_gap=0.125)
    assert easier.expected_evaluations.tolist() == [120, 70, 50, 1005]


@pytest.mark.parametrize("effort", ["evaluations", "seconds"])
def test_the_profile_is_of_expected_running_times(race, effort):
    profile = analysis.performance_profile(analysis.expected_running_time(*race), effort)
    a, b = (profile[profile.variant == name] for name in "ab")
    assert (a.ratio.tolist(), a.share.tolist()) == (pytest.approx([1, 10]), [0.5, 1])
    assert b.ratio.tolist() == [1, np.inf]


def test_gaps_at_a_fixed_effort(race):
    reached = analysis.at_effort(*race, 50)
    assert reached.gap.tolist() == pytest.approx([0.05, 0.9, 0.05, 0, 0, 0.9, 0, 0.8, 0.1, 0.8])
    assert analysis.at_effort(*race, 1e9).gap.tolist() == race[0].gap.tolist()


def test_a_refuted_proof_is_flagged_and_its_method_proves_nothing():
    scored = analysis.score_runs(
        runs(
            ("x", "liar", 0.9818, "optimal"),
            ("x", "ga", 0.9867, "feasible"),
            ("y", "liar", 0.9, "optimal"),
            ("z", "denier", None, "infeasible"),
            ("z", "dp", 0.5, "optimal"),
        )
    )
    assert scored.refuted.dropna().to_dict() == {0: "proof", 3: "infeasibility"}
    assert scored.reference.tolist() == [0.9867, 0.9867, 0.9, 0.5, 0.5]
    assert scored.proven.tolist() == [False, False, False, True, True]


@pytest.mark.parametrize(("minimised", "bounds"), [(False, [0.6, 0.7]), (True, [0.5, 0.6])])
def test_a_bound_is_refuted_from_its_own_side(minimised, bounds):
    frame = runs(("x", "a", 0.5, "feasible"), ("x", "b", 0.7, "feasible"), minimised=minimised)
    scored = analysis.score_runs(frame.assign(bound=bounds))
    assert (scored.refuted == "bound").tolist() == [not minimised, minimised]


def test_a_proof_to_a_tolerance_stands_within_it():
    frame = runs(("x", "dp", 0.9, "optimal"), ("x", "de", 0.9 + 5e-9, "feasible"))
    scored = analysis.score_runs(frame.assign(bound=[0.9 + 1e-8, np.nan]))
    assert scored.proven.all() and scored.success.all() and scored.refuted.isna().all()


@pytest.mark.parametrize("false", [(0, 2, 0.95), (0, 2, 0.9), (0, -1, 0.5), (0, 11, 0.5)])
def test_a_trace_that_its_run_does_not_bear_out_is_not_used(false):
    scored = analysis.score_runs(runs(("x", "a", 0.8, "feasible"), ("x", "b", 0.9, "feasible")))
    traces = traces_of(false, (0, 3, 0.8), (1, 4, 0.9))
    assert analysis.refuted_traces(scored, traces).tolist() == [True, False]
    assert analysis.time_to_target(scored, traces).evaluations.tolist() == [np.inf, 4]
    assert analysis.time_to_target(scored, traces, 0.2).evaluations.tolist() == [10, 4]


def test_a_method_that_skipped_instances_is_not_ranked_and_cuts_nobody_short():
    cells = cells_of(pd.DataFrame({"a": [0, 1, 0, 2], "b": [3, 5, 2, 9], "c": [1, 0, 0, 0]}))
    cells = cells[(cells.variant != "c") | (cells.instance == "1")]
    methods, found = analysis.by_method(cells), analysis.compare(cells)
    assert (methods.variant.tolist(), methods["rank"].tolist()) == (list("abc"), [1, 2, pd.NA])
    assert (found.ranks.to_dict(), len(found.gaps), found.unranked) == ({"a": 1, "b": 2}, 4, ("c",))
    pairs = found.pairs[["better", "worse", "instances"]].to_numpy().tolist()
    assert pairs == [["a", "b", 4], ["c", "a", 1], ["c", "b", 1]]


def test_an_instance_that_one_method_ran_alone_does_not_move_its_rank():
    cells = cells_of(pd.DataFrame({"a": [0, 0, 900], "b": [1, 1, 0]})).iloc[:-1]
    assert analysis.by_method(cells).variant.tolist() == ["a", "b"]


@pytest.mark.parametrize(
    ("evaluations", "seconds", "equal"),
    [
        ([100, 98], [1, 9], "evaluations"),
        ([100, 50], [1, 1.1], "seconds"),
        ([100, 90], [1, 2], None),
    ],
)
def test_equal_effort(evaluations, seconds, equal):
    frame = runs(("x", "a", 0.9, "feasible"), ("x", "b", 0.9, "feasible"))
    scored = analysis.score_runs(frame.assign(evaluations=evaluations, seconds=seconds))
    assert analysis.equal_effort(analysis.by_instance(scored)) == equal


def test_a_papers_table():
    """Five runs all below five others have p = 2 / 252. Interleaved ones do not differ."""
    ends = {
        "a": [0.95, 0.94, 0.93, 0.92, 0.91],
        "b": [0.96, 0.935, 0.925, 0.905, 0.9],
        "c": [0.85, 0.84, 0.83, 0.82, None],
    }
    rows = [("x", m, end, "feasible" if end else "failed") for m in ends for end in ends[m]]
    scored = analysis.score_runs(runs(("x", "dp", 0.97, "optimal"), *rows))
    lines = analysis.to_latex(analysis.paper_table(scored)).splitlines()
    assert [line for line in lines if " & " in line] == [  # it is too wide for one part
        r"Instance & Optimum & a & b \\",
        r"x & 0.970000 & \textbf{0.930000} $\pm$ 0.015811 & 0.925000 $\pm$ 0.024238 \\",
        r"Instance & c \\",
        r"x & 0.835000 $\pm$ 0.012910 (4/5)$^\dagger$ \\",
    ]
    bests = analysis.to_markdown(analysis.paper_table(scored, "best"))
    assert "| 0.950000 | **0.960000** | 0.850000 (4/5) |" in bests


@given(*[st.lists(st.integers(0, 3), min_size=1, max_size=6)] * 2)
def test_the_test_over_seeds_is_exact_with_ties(a, b):
    ranks = stats.rankdata(a + b)
    sums = np.array([sum(each) for each in combinations(ranks, len(b))])
    seen = ranks[len(a) :].sum()
    expected = min(2 * (sums >= seen).mean(), 2 * (sums <= seen).mean(), 1)
    (p,) = p_values_against_first([SeedSample(np.array(each, float), True) for each in (a, b)])
    assert p == pytest.approx(expected if seen > sums.mean() + 1e-9 else 1)
