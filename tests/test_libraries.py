"""Where a library would hang or end the process. Each trial has a process of its own."""

import os
import subprocess
import sys

import pytest

from tests.support.machine import ENVIRONMENT

pytestmark = pytest.mark.slow


def run(program, prefix=(), **environment):
    env = {key: value for key, value in os.environ.items() if key != "OXIDD_STACK_SIZE"}
    ended = subprocess.run(
        [*prefix, sys.executable, "-c", program],
        env=env | ENVIRONMENT | environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert ended.returncode == 0, ended.stderr
    return ended


def test_decision_diagrams_are_built_under_a_limit_on_address_space():
    program = """
import functools, operator
from rap_exp.structure import formulas

def bridge(x, false, true):
    return x[0] & x[1] | x[2] & x[3] | x[0] & x[4] & x[3] | x[2] & x[4] & x[1]

def deepest(x, false, true):  # negating it recurses through every level
    return ~~functools.reduce(operator.and_, reversed(x.values()))

formulas.compile_formula(bridge, [range(5), range(4, -1, -1), [0, 2, 4, 1, 3]], "a bridge")
formulas.decompose = lambda order, levels: print(len(levels))
formulas.compile_formula(deepest, [range(formulas.MAX_MEMBERS)], "a series")
"""
    limited = ["sh", "-c", 'ulimit -v 2000000 && exec "$@"', "sh"]
    assert run(program, limited, OPENBLAS_NUM_THREADS="1").stdout == "5000\n"


def test_infinite_points_are_ranked():
    program = """
import numpy as np, pandas as pd
from rap_exp.analysis.fronts import reference_front
from rap_exp.models.pareto import best_points

inf = np.inf
points = np.array([[-inf, 1, 1], [0, -inf, 2], [1, 2, -inf], [1, 2, 3], [inf, 0, 0], [inf] * 3])
fronts = pd.DataFrame(points, columns=["scaled_a", "scaled_b", "scaled_c"]).assign(run_id="a")
runs = pd.DataFrame({"run_id": ["a"], "status": "feasible", "proven": False, "refuted": None})
print(best_points(points).tolist(), reference_front(runs, fronts).points.index.tolist())
"""
    assert run(program).stdout == "[0, 1, 2, 4] [0, 1, 2, 4]\n"


def test_every_algorithm_of_pymoo_ends_on_fewer_designs_than_its_population():
    pytest.importorskip("pymoo")
    program = """
import pandas as pd
from rap_exp import Problem, solve
from rap_exp.methods.external.pymoo import ALGORITHMS, MULTI_OBJECTIVE, Pymoo

parts = pd.DataFrame({"subsystem": ["A", "B"], "reliability": [0.9, 0.8], "cost": [2, 3]})
for name in ALGORITHMS:
    front = "cost" if name in MULTI_OBJECTIVE else None
    problem = Problem(parts, {"cost": 8}, max_units=2, front=front)
    result = solve(problem, Pymoo(algorithm=name, population=12, max_evaluations=150))
    assert result.design, name
    if name == "ctaea":  # it scores each of the four designs once
        assert (round(result.reliability, 12), result.evaluations) == (0.864, 4)
"""
    run(program)


@pytest.mark.parametrize("temp_folder", ["free", "writable by all", "a link"])
def test_kernels_run_where_numba_has_no_folder_to_cache_in(temp_folder, tmp_path):
    (tmp_path / "__pycache__").touch()  # as a file, it keeps even root from making the folder
    (tmp_path / "mine.py").write_text(
        "from rap_exp.runtime.compiling import kernel\n"
        "@kernel\ndef one(): return 1\n@kernel\ndef two(): return 2\n"
    )
    private = tmp_path / f"rap-exp-numba-{os.getuid()}"
    if temp_folder == "a link":
        private.symlink_to(tmp_path)
    elif temp_folder == "writable by all":
        private.mkdir()
        private.chmod(0o777)
    program = f"""
import subprocess, sys
sys.path.append({str(tmp_path)!r})
import mine
print(mine.one() + mine.two())
subprocess.run([sys.executable, "-c", "import mine"], cwd={str(tmp_path)!r}, check=True)
"""
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), os.devnull)
    ended = run(program, TMPDIR=str(tmp_path), **nowhere)
    assert ended.stdout == "3\n" and ended.stderr.count("Set NUMBA_CACHE_DIR") == 1
    is_kept = temp_folder == "free"
    assert (f"kept in {private}" if is_kept else "not kept") in ended.stderr
    assert len(list(tmp_path.rglob("*.nbi"))) == 2 * is_kept
    assert not is_kept or private.stat().st_mode & 0o777 == 0o700
