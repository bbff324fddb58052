"""What is settled about a Slurm job before Slurm sees it."""

import subprocess

import pytest

from rap_exp import InputError
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.slurm.batch_script import batch_script
from rap_exp.sweep.sweeper import Sweeper


@pytest.fixture(scope="module")
def composer():
    return Composer()


@pytest.mark.parametrize(
    ("setup", "printed"),
    [
        (["export A=1", "echo $A"], "1\nran\n"),
        (["if false; then", "echo a", "else", "echo b", "fi"], "b\nran\n"),
        (["f() { false; true; }", "f", "false || true", "echo a \\", "b"], "a b\nran\n"),
        (["cat <<END", "a", "END"], "a\nran\n"),
        (["false && true", "echo a"], "Error: this line of engine.setup failed: false && true\n"),
    ],
)
def test_the_command_runs_only_if_each_setup_line_succeeds(setup, printed):
    script = batch_script(setup, ["echo", "ran"])
    ended = subprocess.run(["bash"], input=script, capture_output=True, text=True)
    assert (ended.stdout, ended.returncode) == (printed, int("Error" in printed))


def test_setup_that_is_no_shell_is_refused():
    with pytest.raises(InputError, match="from 'if true; then' on"):
        batch_script(["true", "if true; then"], ["true"])


@pytest.mark.parametrize("option", ["--quiet", "-Q", "--qui", "--test-only", "--wai", "-Jx"])
def test_an_option_that_would_hide_the_job_is_refused(option, composer):
    with pytest.raises(InputError, match="would keep rap-exp from following"):
        Sweeper(composer, ["engine=slurm", f"engine.options=[{option}]"])


def test_a_list_may_hold_equals_signs(composer):
    given = r"engine.options=[--qos=long,'--comment=a=b',--nice\=5,--wait-all-nodes=1]"
    options = Sweeper(composer, ["engine=slurm", given]).settings.engine.options
    assert options == ["--qos=long", "--comment=a=b", "--nice=5", "--wait-all-nodes=1"]


def test_a_time_in_a_config_folder_is_not_read_in_base_60(tmp_path):
    (tmp_path / "engine").mkdir()
    (tmp_path / "engine" / "site.yaml").write_text(
        "defaults: [slurm, _self_]\ntime: 20:00\ncores: 2"
    )
    engine = Sweeper(Composer(str(tmp_path)), ["engine=site"]).settings.engine
    assert (engine.time, engine.cores) == ("20:00", 2)
