"""Installed away from the checkout, the package runs a sweep by itself."""

import shutil
import site
import subprocess
import sys

import pandas as pd
import pytest

from tests.support.machine import ROOT

pytestmark = pytest.mark.slow


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_a_sweep_and_a_solve(source, tmp_path):
    tree, home = tmp_path / "source", tmp_path / "environment"
    for folder in ("rap_exp", "conf", "examples"):
        shutil.copytree(ROOT / folder, tree / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tree)
    if source == "wheel":
        run(sys.executable, "-m", "build", "--wheel", "--no-isolation", cwd=tree)
        (package,) = tree.glob("dist/*.whl")
    else:
        identity = ("-c", "user.name=test", "-c", "user.email=test@example.org")
        for step in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
            run("git", *step, cwd=tree)
        package = f"git+{tree.as_uri()}"
    # It borrows our libraries, but not their .pth files, so the checkout stays out of its sight.
    run(sys.executable, "-m", "venv", "--without-pip", home)
    (next(home.glob("lib/*/site-packages")) / "libraries.pth").write_text(site.getsitepackages()[0])
    offline = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed")
    run(home / "bin" / "python", "-m", "pip", "install", *offline, package)
    shutil.rmtree(tree)
    where = run(
        home / "bin" / "python", "-c", "import rap_exp; print(rap_exp.__file__)", cwd=tmp_path
    )
    assert where.startswith(str(home))
    engine = "engine=ray" if source == "wheel" else "engine=inline"
    grid = ("problem=bricker", "problem.budget.weight=11,12", "method=ip", "tracking=none", engine)
    run(home / "bin" / "rap-exp", "run", "-m", *grid, cwd=tmp_path)
    assert sorted(pd.read_parquet(tmp_path / "runs/default/results").objective) == pytest.approx(
        [0.72072, 0.770616]
    )
    assert "ip reached the optimum" in run(
        home / "bin" / "rap-exp", "report", "runs/default", cwd=tmp_path
    )
    (table,) = home.glob("lib/*/site-packages/rap_exp/examples/pump_station.csv")
    solving = ("solve", table, "--budget", "cost=9000", "-o", "review.html")
    assert "Proven optimal" in run(home / "bin" / "rap-exp", *solving, cwd=tmp_path)
