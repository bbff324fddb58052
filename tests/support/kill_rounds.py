"""Kill a sweep's driver again and again, and check what resuming makes of it.

The tests run three rounds. For twenty: python -m tests.support.kill_rounds
"""

import random
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq

from rap_exp import load_results, load_traces
from tests.support import machine
from tests.support.methods import FAULTY


def _phase(folder):
    """What a stopped driver was in the middle of, going by the files that it holds open or left."""
    if _holds_merge_lock(folder):
        return "compacting"
    return "writing" if list(folder.glob("*/.*.tmp")) else "running"


def _holds_merge_lock(folder):
    locks = Path("/proc/locks").read_text()
    return any(f":{path.stat().st_ino} " in locks for path in folder.glob(".*.lock"))


def _stop_during(driver, folder, phase):
    """Freeze the driver at random instants until it is caught in this phase."""
    while driver.poll() is None:
        driver.send_signal(signal.SIGSTOP)
        time.sleep(0.001)
        if _phase(folder) == phase:
            return
        driver.send_signal(signal.SIGCONT)
        time.sleep(random.uniform(0, 0.006))
    raise AssertionError(f"the sweep ended before it was caught {phase}")


def kill_and_resume(root, rounds):
    random.seed(0)
    folder, log, runs = root / "default", root / "log", 1200 * rounds
    grid = (
        "problem=bricker",
        *FAULTY,
        "method.nap=0.002",
        f"method.log={log}",
        f"seed=range({runs})",
    )
    arguments = ("run", "-m", *grid, f"runs_dir={root}", "engine=inline", "tracking=none")
    phases = []
    for number in range(rounds + 1):
        flushed = set(load_results(folder).seed) if number else set()
        log.write_text("")
        for hidden in folder.glob("*/.*.tmp"):  # or they would pass for a write under way
            hidden.rename(hidden.with_suffix(".left"))
        if number == rounds:
            machine.command(*arguments)
        else:
            driver = machine.start(*arguments, "flush_seconds=0.001")
            machine.wait_until(log.read_text)
            time.sleep(random.uniform(0, 0.5))
            phases.append(("compacting", "writing", "running")[number % 3])
            _stop_during(driver, folder, phases[-1])
            children = machine.descendants(driver)
            driver.kill()
            driver.communicate()
            machine.wait_until(lambda children=children: not machine.still_running(children), 10)
        assert not flushed & set(map(int, log.read_text().split())), "a flushed run was done again"
        assert flushed <= set(load_results(folder).seed), "a flushed run was lost"
    assert sorted(pd.read_parquet(folder / "results").seed) == list(range(runs))
    assert pq.read_table(folder / "traces").num_rows == load_traces(folder).run_id.nunique() == runs
    return phases


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        caught = Counter(kill_and_resume(Path(scratch), 20))
    print(
        f"Killed while {dict(caught)}. Each run is there once, and none was done twice once "
        f"flushed."
    )
