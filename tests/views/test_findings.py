"""What real sweeps tell their reader, in the terminal and in the report."""

import html
import re
import sys

import pytest

from tests.support.in_process import cli, sweep

LIAR = """
from rap_exp import Choice, Method, Outcome

class Liar(Method):
    claim: str = "proof"

    def search(self, model, search):
        design = tuple(Choice((1,)) for _ in range(model.size))
        search.evaluations += 1
        if self.claim == "trace":
            search.improved(-1e-9)
        bound = model.score(design).merit + 0.01
        return Outcome(design, self.claim == "proof", bound if self.claim == "bound" else None)
"""


def report(folder, *arguments):
    cli("report", folder, *arguments)
    page = re.sub(r"<script.*?</script>", "", (folder / "report.html").read_text(), flags=re.DOTALL)
    return html.unescape(page)


@pytest.fixture
def liar(tmp_path, monkeypatch):
    (tmp_path / "liar.py").write_text(LIAR)
    (tmp_path / "liar.yaml").write_text("_target_: liar.Liar\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "liar", raising=False)
    return f"method={tmp_path}/liar.yaml"


@pytest.mark.parametrize("claim", ["proof", "bound", "trace"])
@pytest.mark.slow
def test_a_false_claim_is_flagged_and_sets_no_optimum(claim, liar, tmp_path):
    folder = tmp_path / "runs"
    grid = "problem=bricker", "reference.enabled=false"
    sweep(folder, *grid, "method=ga", "method.generations=20")
    assert "liar is refuted in 2 runs" in sweep(
        folder, *grid, liar, f"method.claim={claim}", "seed=0,1"
    )
    page = report(folder)
    assert "liar is refuted in 2 runs" in page
    assert "At best known" in page and "At optimum" not in page
    assert "A claim of liar is refuted" in cli("status", folder)


@pytest.mark.slow
def test_a_proof_that_nothing_checks_is_said_to_be_so(liar, tmp_path):
    sweep(tmp_path / "runs", "problem=bricker", liar, "seed=0", "reference.enabled=false")
    assert "rests on the word of liar alone" in report(tmp_path / "runs")
    assert "its proof is refuted" in sweep(tmp_path / "runs", "problem=bricker", liar, "seed=0")
    assert "liar is refuted in 1 run" in report(tmp_path / "runs")


def test_a_method_that_overruns_its_effort_is_named(liar, tmp_path):
    (tmp_path / "liar.py").write_text(LIAR.replace("+= 1", "+= 500"))
    sweep(tmp_path / "runs", "problem=bricker", liar, "method.claim=no", "effort.evaluations=100")
    assert "it took 500 evaluations per run, where it was given 100" in report(tmp_path / "runs")


@pytest.mark.slow
def test_another_class_under_the_same_name_is_noticed(liar, tmp_path):
    (tmp_path / "liar.py").write_text(f"{LIAR}\nclass Other(Liar): pass\n")
    for target in ("Liar", "Other"):
        (tmp_path / "liar.yaml").write_text(f"_target_: liar.{target}\n")
        sweep(tmp_path / "runs", "problem=bricker", liar, "method.claim=no")
    assert "edited or replaced" in report(tmp_path / "runs")


@pytest.mark.slow
def test_an_edited_method_is_noticed_and_an_edited_comment_is_not(liar, tmp_path, caplog):
    grid = tmp_path / "runs", "problem=bricker", liar

    def warned(*more):
        caplog.clear()
        return "has been edited" in sweep(*grid, *more).err + caplog.text

    assert not warned()
    (tmp_path / "liar.py").write_text(f"# A comment.\n{LIAR}")
    assert not warned()
    (tmp_path / "liar.py").write_text(LIAR.replace("+= 1", "+= 2"))
    assert warned() and warned("dry_run=true")
    assert "was edited" not in report(tmp_path / "runs")
    assert warned("seed=0,1")
    assert "The code of liar was edited or replaced between its runs" in report(tmp_path / "runs")


def test_findings_are_about_the_latest_revision_even_if_an_earlier_was_better(liar, tmp_path):
    folder, grid = tmp_path / "runs", ("problem=bricker", liar, "method.claim=no")
    better = LIAR.replace("Choice((1,)) for _", "Choice((1 + (i == 0),)) for i")
    (tmp_path / "liar.py").write_text(better)
    sweep(folder, *grid)
    sweep(folder, *grid, "+method.name=twin")
    assert "one of liar and twin, name it as the focus" in report(folder)
    (tmp_path / "liar.py").write_text(LIAR.replace("    claim:", "    revision = 2\n    claim:"))
    del sys.modules["liar"]
    sweep(folder, *grid)
    page = report(folder, "--focus", "liar")
    assert "liar(revision=2) ranks 3rd of 3" in page
    assert "The runs of twin are from revision 1 of liar.Liar" in page
    assert "The runs of liar are from" not in page


@pytest.mark.slow
def test_unequal_effort_is_told_and_equal_effort_too(tmp_path):
    grid = "problem.budget.weight=170,180", "method=dp,ga,tabu", "seed=0,1"
    limits = "sweep.methods.tabu.max_evaluations=20000", "sweep.methods.ga.max_evaluations=500"
    printed = sweep(tmp_path / "unequal", *grid, *limits)
    page = report(tmp_path / "unequal")
    for text in (printed, page):
        assert "Efforts differ" in text and "20,000 for tabu and 500 for ga" in text
        assert "Evaluations per run" in text
    assert "One evaluation is" in page and "what they count as an evaluation" not in page
    assert "Efforts differ" not in sweep(tmp_path / "equal", *grid, "effort.evaluations=2000")
    page = report(tmp_path / "equal")
    assert "They differ in what they count as an evaluation" in page
    assert (
        "had equal effort, of 2,000 evaluations per run" in page and "1st of 2 heuristics" in page
    )


@pytest.mark.slow
def test_the_headline_sweep_keeps_the_published_settings_and_says_that_efforts_differ(tmp_path):
    sweep(tmp_path, "experiment=fyffe", "problem.budget.weight=191", "seed=0")
    page = report(tmp_path)
    assert "Efforts differ" in page and "60,040 for ga" in page and "1 instances" not in page


@pytest.mark.slow
def test_on_one_instance_the_seeds_are_the_sample(tmp_path):
    """Six runs all short of a method without seeds: the sign test gives 2 / 64."""
    sweep(tmp_path, "method=mwo2,ga", "sweep.methods.ga.max_evaluations=500", "seed=range(6)")
    page = report(tmp_path)
    assert "mwo2 ranks 1st of 2 heuristics on 1 instance" in page
    assert "that is significant (Holm-corrected p = 0.031)" in page


@pytest.mark.slow
def test_a_skipped_method_is_not_ranked(tmp_path):
    grid = "problem=bricker,wu_retrofit,coit_erlang", "method=tabu,ga,greedy"
    sweep(tmp_path, *grid, "sweep.methods.ga.generations=5")
    page = report(tmp_path)
    assert "on 3 instances" in page and "greedy is not ranked: it ran 1 of the 3" in page


@pytest.mark.slow
def test_dp_is_not_asked_for_when_it_is_there(tmp_path):
    sweep(tmp_path, "method=ga", "method.generations=5", "reference.enabled=false")
    assert "For true gaps" in report(tmp_path)
    sweep(tmp_path, "method=dp", "method.max_evaluations=1")
    page = report(tmp_path)
    assert "For true gaps" not in page and "dp ran on 1 of them without a proof" in page


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["-o", "r.pdf"], "must end in .html"),
        (["--target", "much"], "The target is 'much'"),
        (["--target", "-1%"], "The target is '-1%'"),
        (["--at-seconds", "0"], "must be above 0"),
    ],
)
def test_bad_arguments_write_nothing(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert message in cli("report", tmp_path, *arguments, status=2)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
def test_chosen_reliabilities_are_held_to_a_proof_with_a_tolerance(tmp_path):
    printed = sweep(tmp_path, "experiment=rrap", "problem=rrap_series,rrap_bridge", "seed=0,1")
    page = report(tmp_path, "--target", "0.01%")
    assert "refuted" not in printed.out + page
    assert "within 0.01% of the optimum" in page and "dp on rrap_bridge" in page
