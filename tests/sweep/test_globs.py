"""An option that `glob()` picked is skipped if it cannot run. One that is named is an error."""

import pytest

from rap_exp.methods.external import pymoo
from rap_exp.runtime.installation import config_names
from tests.support.in_process import sweep


@pytest.mark.slow
@pytest.mark.parametrize(
    ("group", "other"), [("problem", "method=dp"), ("method", "problem=bricker")]
)
def test_every_built_in_option_is_planned_or_skipped(group, other, tmp_path, monkeypatch):
    monkeypatch.setattr(pymoo, "find_spec", lambda name: None)
    printed = sweep(tmp_path / "all", f"{group}=glob(*)", other, "dry_run=true")
    assert [name for name in config_names(group) if name not in printed] == []
    reasons = {
        "problem": "Skipping every method on network: problem.parts is not set",
        "method": "Skipping pymoo on every problem: pymoo is not installed",
    }
    assert reasons[group] in printed


@pytest.mark.slow
def test_a_method_that_cannot_be_imported_is_skipped_only_under_a_glob(tmp_path):
    (tmp_path / "method").mkdir()
    (tmp_path / "method" / "dp_mine.yaml").write_text("_target_: not_installed.Mine")
    grid = ("--config-dir", tmp_path, "problem=bricker", "dry_run=true")
    printed = sweep(tmp_path / "a", "method=glob(dp*)", *grid[2:], verb=("run", "-m", *grid[:2]))
    assert "Skipping dp_mine on every problem" in printed and "1 runs to do" in printed
    sweep(tmp_path / "a", "method=dp,dp_mine", *grid[2:], verb=("run", "-m", *grid[:2]), status=2)


def test_a_glob_of_which_nothing_can_run_is_an_error(tmp_path):
    printed = sweep(tmp_path / "a", "method=glob(dp)", "method.time_limit=-1", status=2)
    assert "nothing to run" in printed and "method.time_limit is -1" in printed
