"""The report and the dashboard on large sweeps, beside pandas just reading them.

The sweeps are made by repeating the rows of a real one under new seeds.
"""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from playwright.sync_api import sync_playwright

from benchmarks.measuring import RAP_EXP, Tables, process_cost, rounded
from rap_exp.results.dataset import Dataset
from tests.support.machine import free_port, is_listening, wait_until

_GRID = ("problem.budget.weight=range(159,192)", "method=ga,tabu,matrix_ga,dp", "seed=range(5)")


def _enlarge(source: Path, target: Path, runs: int) -> None:
    tables = {
        name: Dataset(source, name).read().sort_by("run_id")
        for name in ("results", "traces", "planned")
    }
    shutil.copytree(source / "provenance", target / "provenance")
    rng = np.random.default_rng(0)
    for first in range(0, runs, 50_000):
        rows = rng.integers(len(tables["results"]), size=50_000)
        ids = pa.array([rng.bytes(12).hex() for _ in rows])
        for name, table in tables.items():
            copies = table.take(rows).set_column(0, "run_id", ids)
            if "seed" in table.schema.names:
                seeds = pc.add(
                    pc.multiply(copies["seed"], 0), pa.array(first + np.arange(len(rows)))
                )
                copies = copies.set_column(table.schema.get_field_index("seed"), "seed", seeds)
            Dataset(target, name).append(copies)


def _reading(sweep: Path) -> float:
    return process_cost(
        sys.executable, "-c", f"import pandas; pandas.read_parquet('{sweep}/results')"
    ).seconds


def _first_view(runs_dir: Path) -> tuple[float, float]:
    """Seconds from asking a new server for the page to its first figure; the server's peak MB."""
    port = free_port()
    server = subprocess.Popen(
        [*RAP_EXP, "dashboard", runs_dir, "--port", str(port)], stdout=subprocess.DEVNULL
    )
    try:
        wait_until(lambda: is_listening(port))
        with sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            began = time.perf_counter()
            page.goto(f"http://127.0.0.1:{port}")
            page.wait_for_function("document.querySelector('.legendtext')")
            seconds = time.perf_counter() - began
            page.wait_for_timeout(3000)
        status = Path(f"/proc/{server.pid}/status").read_text()
        return seconds, int(status.split("VmHWM:")[1].split()[0]) / 1024
    finally:
        server.kill()


def run() -> Tables:
    with tempfile.TemporaryDirectory() as scratch:
        root = Path(scratch)
        process_cost(
            *RAP_EXP, "run", "-m", *_GRID, f"runs_dir={root}", "name=real", "tracking=none"
        )
        large, huge = root / "large" / "sweep", root / "huge" / "sweep"
        _enlarge(root / "real", large, 100_000)
        _enlarge(root / "real", huge, 1_000_000)
        costs = (
            process_cost(*RAP_EXP, "report", large),
            sorted(_first_view(huge.parent) for _ in range(3))[1],
        )
        size = (large / "report.html").stat().st_size / 1e6
        names = (
            f"report on 100,000 runs ({size:.1f} MB of HTML)",
            "dashboard's first view of 1,000,000 runs",
        )
        yield (
            "large sweeps",
            [
                {
                    "page": name,
                    "seconds": rounded(seconds),
                    "ratio to reading": rounded(seconds / _reading(sweep)),
                    "MB": round(megabytes),
                }
                for name, (seconds, megabytes), sweep in zip(
                    names, costs, (large, huge), strict=True
                )
            ],
        )
