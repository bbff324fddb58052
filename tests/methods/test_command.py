"""Programs as methods: they equal plug-ins, and whatever they do wrong fails only their run."""

import json
import math
import pickle
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from rap_exp import Effort, Heuristic, InputError, benchmark, load_results, solve
from rap_exp.methods.external.command import Command
from rap_exp.methods.external.program import ProgramError
from rap_exp.results.load import load_failures
from tests.support import machine
from tests.support.in_process import cli, sweep
from tests.support.machine import EXAMPLES

PYTHON = [sys.executable, "-I", "-S"]
ANNEAL = [*PYTHON, str(EXAMPLES / "anneal.py")]
MISBEHAVING = [*PYTHON, str(machine.ROOT / "tests" / "support" / "misbehaving.py")]


def as_override(command):
    return f"method.command={json.dumps(command)}"


class Annealing(Heuristic):
    """The examples' algorithm as a plug-in."""

    serves_fronts = True

    def explore(self, scorer, search):
        state = search.seed + 1

        def uniform():
            nonlocal state
            state = state * 48271 % (2**31 - 1)
            return state / (2**31 - 1)

        lower, upper, groups = scorer.lower, scorer.upper, scorer.subsystem.tolist()
        current = lower + [groups.index(group) == n for n, group in enumerate(groups)]
        while not search.over:
            temperature = 0.01 * (1 - search.evaluations / search.max_evaluations)
            rows = current[None].repeat(20, axis=0).astype(float)
            for n in sorted([*range(20)] * 2):
                i = int(uniform() * scorer.size)
                siblings = [j for j, group in enumerate(groups) if group == groups[i]]
                for k, sign in ((i, 1), (siblings[int(uniform() * len(siblings))], -1)):
                    if (u := uniform()) < 0.6:
                        step = 1 if scorer.whole[k] else 0.1 * u * (upper[k] - lower[k])
                        rows[n, k] = min(max(rows[n, k] + sign * step, lower[k]), upper[k])
            scores = scorer(rows)
            fitness = [
                math.log(r + 1e-300) - 0.02 * v - temperature * math.log(-math.log(uniform()))
                for r, v in zip(scores.objective, scores.violation, strict=True)
            ]
            current = rows[fitness.index(max(fitness))]


def assert_equals_the_plug_in(command, name):
    problem, effort = benchmark(name), Effort(evaluations=607)
    method = Command(command=command, parameters={"t0": 0.01, "batch": 20})
    theirs, ours = (solve(problem, each, 5, effort=effort) for each in (method, Annealing()))
    assert ours.design is not None
    assert (theirs.design, theirs.objective) == (ours.design, ours.objective)
    assert theirs.evaluations == ours.evaluations == 607
    assert [step[::2] for step in theirs.trace] == [step[::2] for step in ours.trace]


@pytest.mark.parametrize("name", ["fyffe", "coit_erlang", "rrap_series", "taboada"])
def test_a_command_equals_the_same_plug_in(name):
    assert_equals_the_plug_in(ANNEAL, name)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    machine.need(shutil.which("g++"), "g++")
    built = tmp_path_factory.mktemp("cpp") / "anneal"
    flags = ["-std=c++17", "-Wall", "-Werror"]
    subprocess.run(["g++", *flags, "-o", built, EXAMPLES / "anneal.cpp"], check=True)
    return built


@pytest.mark.system
@pytest.mark.parametrize("name", ["fyffe", "rrap_series"])
def test_the_cpp_example_does_too(compiled, name):
    assert_equals_the_plug_in([compiled], name)


@pytest.mark.system
@pytest.mark.parametrize("name", ["fyffe", "rrap_series"])
def test_the_octave_example_does_too(name):
    machine.need(shutil.which("octave-cli"), "Octave")
    assert_equals_the_plug_in(["octave-cli", "--norc", "--quiet", EXAMPLES / "anneal.m"], name)


def test_it_minimises_a_resource_and_keeps_to_a_time():
    cheapest = benchmark("bricker", minimize="weight", target=0.6)
    assert solve(cheapest, Command(command=ANNEAL, max_evaluations=2000)).objective == (
        solve(cheapest).objective
    )
    assert solve(benchmark("bricker"), Command(command=ANNEAL), effort=Effort(seconds=0.05))


RECORDER = """
import json, os, sys
opening = [input() for _ in range(4)]
print("1 1 1 1\\n3 3 3 3\\n", flush=True)
seen = [sys.argv[1:], opening, [input(), input()], json.load(open(os.environ["RAP_EXP_PROBLEM"]))]
print(json.dumps(seen), file=open("seen", "a"))
"""


def test_what_a_program_is_told_and_that_no_shell_reads_it(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("recorder.py").write_text(RECORDER)
    hostile = "$(touch made); `touch made` > made *"
    parameters = {"t0": 0.1, "on": True, "off": None, "text": hostile}
    method = Command(command=[*PYTHON, "recorder.py", hostile, 3], parameters=parameters)
    monkeypatch.chdir(tmp_path.parent)  # as a worker may be elsewhere
    method = pickle.loads(pickle.dumps(method))
    problem = benchmark("bricker")
    assert solve(problem, method, 7, effort=Effort(evaluations=4)).evaluations == 4
    first, restart = map(json.loads, (tmp_path / "seen").read_text().splitlines())
    arguments, opening, scores, described = first
    assert arguments == [hostile, "3", "--on=true", "--t0=0.1", f"--text={hostile}"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["recorder.py", "seen"]
    assert opening == ["4 7 4", "0 0 0 0", "3 3 3 3", "0 1 2 3"]
    assert restart[1][0].split()[1] != "7" and restart[1][0].endswith(" 2")
    weight = sum(part["usage"]["weight"] for part in described["parts"])
    reliability = math.prod(part["reliability"] for part in described["parts"])
    assert [*map(float, scores[0].split())] == pytest.approx([reliability, 0, weight])
    assert float(scores[1].split()[1]) > 0
    assert (described["budgets"], described["whole"]) == ({"weight": 12}, [True] * 4)


def misbehave(fault, timeout=60, **parameters):
    parameters = {"fault": fault, **parameters}
    method = Command(command=MISBEHAVING, parameters=parameters, timeout=timeout)
    return solve(
        benchmark("bricker"), method, effort=Effort(evaluations=10**8 * (fault == "unread") + 5)
    )


def assert_all_have_ended(pids):
    *numbers, problem_file = pids.read_text().split()

    def have_ended():
        try:
            return not machine.still_running(
                psutil.Process(int(n)) for n in numbers if psutil.pid_exists(int(n))
            )
        except psutil.NoSuchProcess:
            return False

    machine.wait_until(have_ended, 20)
    assert not Path(problem_file).exists()


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


WAITED_FOR = ("hang", "no_flush", "no_empty_line", "endless_errors")


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("crash", "died of signal 11"),
        ("status", "exited with status 3"),
        ("silent", "without proposing a design"),
        ("half_batch", "exited before the empty line"),
        ("text", "printed text where a design belongs: 'Starting...'"),
        ("binary", r"printed text .*\\x1b"),
        ("nan", "not finite"),
        ("short", "a row of 2 numbers, but a design has 4"),
        ("long", "a row of 5 numbers, but a design has 4"),
        slow("hang", "no complete batch for 1 s. It hangs"),
        slow("no_flush", "did not flush"),
        slow("no_empty_line", "lacks the empty line"),
        slow("endless_errors", "no complete batch"),
        slow("rows", "floods its output: .* without the empty line"),
        slow("one_line", "floods its output"),
        slow("empty_lines", "floods its output with empty lines"),
        slow("unread", "floods its output: .* without reading its scores"),
    ],
)
def test_a_fault_is_named_and_leaves_no_process(fault, cause, tmp_path):
    with pytest.raises(ProgramError, match=cause) as raised:
        misbehave(fault, 1 if fault in WAITED_FOR else 60, pids=str(tmp_path / "pids"))
    quoted = str(raised.value).partition("Its standard error ends:\n")[2]
    assert ("noise" if fault == "endless_errors" else "a last word") in quoted
    assert len(str(raised.value)) < 2000
    assert_all_have_ended(tmp_path / "pids")


@pytest.mark.parametrize("fault", ["none", "windows", "many_errors", slow("stays")])
def test_what_is_only_untidy_is_served_and_leaves_no_process(fault, tmp_path):
    result = misbehave(fault, pids=str(tmp_path / "pids"))
    assert (result.evaluations, round(result.objective, 4)) == (5, 0.3696)
    assert_all_have_ended(tmp_path / "pids")


@pytest.mark.slow
def test_a_time_limit_does_not_hide_a_missing_flush():
    method = Command(command=MISBEHAVING, parameters={"fault": "no_flush"}, timeout=0.5)
    with pytest.raises(ProgramError, match="flush"):
        solve(benchmark("bricker"), method, effort=Effort(seconds=0.1))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"command": ["./absent"]}, "no program './absent'"),
        ({"command": "python3 search.py"}, "list its words"),
        ({"command": [str(EXAMPLES / "anneal.cpp")]}, "not executable"),
        ({"command": ANNEAL, "parameters": {"t0": [1]}}, "t0 must be a finite number"),
        ({}, "no program to run"),
    ],
)
def test_a_bad_command_is_refused_before_any_run(settings, message):
    with pytest.raises(InputError, match=message):
        solve(benchmark("bricker"), "command", **settings)


@pytest.mark.slow
def test_every_method_can_be_swept_without_a_program(tmp_path):
    printed = sweep(tmp_path, "problem=bricker", "method=glob(*)", "dry_run=true")
    assert "Skipping command on bricker: it has no program to run" in printed


@pytest.mark.slow
def test_a_failure_costs_only_its_run(tmp_path):
    grid = ("+method.parameters.fault=crash", "+method.parameters.unless_seed=1", "seed=0,1,2")
    method = ("method=command", as_override(MISBEHAVING), "effort.evaluations=3")
    printed = sweep(tmp_path, "problem=bricker", *method, *grid, status=1)
    assert "1 done, 2 failed" in printed and "a last word" in printed
    assert "Traceback" not in printed
    assert load_results(tmp_path).seed.tolist() == [1]
    assert load_failures(tmp_path).error.str.contains("signal 11").all()


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_a_sweep_that_is_stopped(number, tmp_path):
    pids = tmp_path / "pids"
    method = ("method=command", as_override(MISBEHAVING), "+method.parameters.fault=hang")
    settings = (f"+method.parameters.pids='{pids}'", f"runs_dir='{tmp_path}'", "tracking=none")
    process = machine.start("run", "problem=bricker", *method, *settings)
    try:
        machine.wait_until(lambda: pids.exists() and pids.read_text())
        process.send_signal(number)
        machine.finish(process, 130 if number == signal.SIGINT else -9)
    finally:
        machine.kill_tree(process)
    assert_all_have_ended(pids)


@pytest.mark.slow
def test_parameters_sweep_and_tune_and_an_edited_script_is_noticed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script, folder = Path(shutil.copy(EXAMPLES / "anneal.py", "mine.py")), tmp_path / "s"
    method = ("method=command", as_override([*PYTHON, "mine.py"]), "effort.evaluations=100")
    grid = (*method, "sweep.methods.command.parameters.batch=5,10")
    working = script.read_text()
    script.write_text("raise SystemExit(1)")
    sweep(folder, *grid, status=1)
    script.write_text(working)  # no run of the broken script was stored, so this is no edit
    assert "command(batch=10)" in sweep(folder, *grid)
    assert "edited" not in sweep(folder, *grid)
    script.write_text(script.read_text().replace("0.6", "0.5"))
    assert "mine.py has been edited since runs of command were stored" in sweep(folder, *grid)
    factors = "tuning.factors.parameters.batch={low:2,high:50,whole:true}"
    small = ("tuning.replicates=2", "tuning.confirmation_seeds=2")
    sweep(tmp_path / "t", *method, factors, *small, verb=("tune",))
    trials = load_results(tmp_path / "t").query("method == 'command_trial'")
    assert {json.loads(p)["parameters"]["batch"] for p in trials.params} >= {2, 26, 50}
    assert "1 done" in sweep(tmp_path / "u", "method=t/tuned.yaml", "effort.evaluations=10")
    cli("status", tmp_path / "u")
