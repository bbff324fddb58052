"""A run that is far past its own time limit is killed, without any `run_timeout`."""

import pytest

from rap_exp.results.load import load_failures, load_results
from rap_exp.sweep.engines import supervisor
from tests.support.in_process import sweep
from tests.support.methods import FAULTY

pytestmark = pytest.mark.slow
GRID = ("problem=bricker", *FAULTY, "engine=inline", "reference.enabled=false")


@pytest.fixture(autouse=True)
def short_grace(monkeypatch):
    monkeypatch.setattr(supervisor, "_GRACE_SECONDS", 1.5)


@pytest.mark.parametrize("limit", ["method.time_limit=0.1", "effort.seconds=0.1"])
def test_a_hung_run_is_killed_and_the_others_are_done(limit, tmp_path):
    sweep(tmp_path / "a", *GRID, "method.fault=hang", "seed=2,3", limit, status=1)
    (failure,) = load_failures(tmp_path / "a").itertuples()
    assert (failure.seed, failure.kind) == (3, "timeout") and "limit of 0.1 s" in failure.error
    assert load_results(tmp_path / "a").seed.tolist() == [2]


@pytest.mark.parametrize(
    "excuse", [("method.fault=long_setup",), ("method.nap=2.5", "run_timeout=60")]
)
def test_long_setup_under_an_effort_or_a_timeout_of_the_user_spares_a_run(excuse, tmp_path):
    assert "1 done" in sweep(tmp_path / "a", *GRID, "seed=3", "effort.seconds=0.1", *excuse)
