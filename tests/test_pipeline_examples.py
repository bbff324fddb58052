"""The examples in the docstrings of `rap_exp.analysis` and the loaders run as they are printed."""

import doctest

import pytest

from rap_exp import analysis, load_fronts, load_results, load_runs, load_traces
from tests.support.in_process import sweep

DOCUMENTED = [
    *(getattr(analysis, name) for name in analysis.__all__),
    *(load_results, load_runs, load_traces, load_fronts),
]


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """The finished sweeps that the examples read, by the names that the examples use."""
    runs_dir = tmp_path_factory.mktemp("runs")
    sweep_folder, front_folder = runs_dir / "small", runs_dir / "front"
    sweep(sweep_folder, "problem=bricker,coit_erlang", "method=dp,ga,tabu", "seed=0,1,2")
    sweep(front_folder, "problem=bricker", "problem.front=weight", "method=dp,nsga2", "seed=0,1")
    return {"sweep_folder": sweep_folder, "front_folder": front_folder}


@pytest.mark.parametrize("documented", DOCUMENTED, ids=lambda documented: documented.__name__)
def test_the_example_in_the_docstring_passes(documented, folders):
    name = documented.__name__
    test = doctest.DocTestParser().get_doctest(documented.__doc__, folders, name, None, 0)
    assert test.examples, f"{name} has no example."
    report = []
    outcome = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert not outcome.failed, "".join(report)
