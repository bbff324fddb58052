"""Every public name has a full docstring in Google's convention, with an example that runs."""

import doctest
import inspect
import re

import pytest

import rap_exp
from rap_exp import analysis
from tests.support.in_process import sweep

PUBLIC = [getattr(module, name) for module in (rap_exp, analysis) for name in module.__all__]
each_public = pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__name__)


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    """The finished sweeps that the examples read, by the names that the examples use."""
    runs_dir = tmp_path_factory.mktemp("runs")
    sweep_folder, front_folder = runs_dir / "small", runs_dir / "front"
    sweep(sweep_folder, "problem=bricker,coit_erlang", "method=dp,ga,tabu", "seed=0,1,2")
    sweep(front_folder, "problem=bricker", "problem.front=weight", "method=dp,nsga2", "seed=0,1")
    study_folder, grid = runs_dir / "study", ("method.generations=2,400", "method.population=20,40")
    sweep(study_folder, "method=ga", *grid, "seed=range(8)")
    return {
        "sweep_folder": sweep_folder,
        "front_folder": front_folder,
        "study_folder": study_folder,
    }


@each_public
@pytest.mark.slow
def test_the_example_runs_as_it_is_printed(public, folders):
    names = vars(inspect.getmodule(public)) | folders
    test = doctest.DocTestParser().get_doctest(public.__doc__, names, public.__name__, None, 0)
    assert test.examples, f"{public.__name__} has no example."
    report = []
    assert not doctest.DocTestRunner(verbose=False).run(test, out=report.append).failed, report


@each_public
def test_every_argument_is_described(public):
    members = [*vars(public).items()] if inspect.isclass(public) else [("", public)]
    for name, member in members:
        function = getattr(member, "__func__", member)
        if not inspect.isfunction(function) or name.startswith("_"):
            continue
        if function.__module__ == public.__module__:  # and so was not added for an old release
            doc = inspect.getdoc(getattr(public, name, function))
            described = re.findall(r"(?m)^ +\**(\w+):", doc)
            assert set(inspect.signature(function).parameters) <= {"self", "cls", *described}, name
