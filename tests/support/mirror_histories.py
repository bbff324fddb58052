"""Whatever people do to their sweeps, MLflow's figures equal Parquet's, each once.

For more and longer histories than the tests try: python -m tests.support.mirror_histories
"""

import random
import shutil
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from rap_exp.results.mirror import Mirror
from tests.support import machine
from tests.support.in_process import cli, sweep
from tests.support.mlflow_store import (
    all_runs,
    assert_mirrors,
    client_of,
    linked_parent,
    mlflow_server,
)

STEPS = ("run", "extend", "delete", "rename_table", "rename_folder", "merge", "sync_at_once")


class History:
    """With a `uri`, two people share a store. Without, one has the database beside the sweeps."""

    def __init__(self, root, uri, seed):
        self.root, self.uri, self.random = root, uri, random.Random(seed)
        self.homes = [root / "ann", root / "bob"] if uri else [root / "ann"]
        self.table = Path(shutil.copy(machine.DATA / "bricker.csv", root / "parts.csv"))
        self.options = ["--uri", uri] if uri else []
        self.options += ["--experiment", f"/Shared/{seed}"] if self.random.random() < 0.3 else []
        self.options += ["--per-seed"] if self.random.random() < 0.3 else []
        self.parents = {}

    def play(self, rounds):
        self.run()
        for _ in range(rounds):
            for step in self.random.sample(STEPS, len(STEPS)):
                getattr(self, step)()
                self.check()

    def check(self):
        runs = all_runs(client_of(self.uri or f"sqlite:///{self.homes[0]}/mlflow.db"))
        ids = [assert_mirrors(runs, parent, folder) for folder, parent in self.parents.items()]
        assert sorted(each for own in ids for each in own) == sorted(r.info.run_id for r in runs)

    def run(self):
        self._sync(self._fill(self._vacant()))

    def extend(self):
        self._sync(self._fill(self._any()))

    def delete(self):
        shutil.rmtree(folder := self._any())
        self._sync(self._fill(folder))

    def rename_table(self):
        self.table = self.table.rename(self.root / f"parts{self.random.randrange(10**6)}.csv")
        self.extend()

    def rename_folder(self):
        del self.parents[folder := self._any()]
        self._sync(folder.rename(self._vacant()))

    def merge(self):
        if len(self.parents) < 2:
            self.run()
        source, target = self.random.sample(sorted(self.parents), 2)
        shutil.copytree(source, target, dirs_exist_ok=True)
        shutil.rmtree(source)
        del self.parents[source]
        self._sync(target)

    def sync_at_once(self):
        """On a shared store from copies of the folder, so that no lock stands between them."""
        folder = self._fill(self.random.choice([self._any(), self._vacant()]))
        copies = [self.root / "copies" / str(n) / folder.name for n in range(3)]
        copies = [shutil.copytree(folder, copy) if self.uri else folder for copy in copies]
        experiment = next((each for each in self.options if each.startswith("/Shared")), None)
        uri = self.uri or f"sqlite:///{folder.parent}/mlflow.db"
        mirrors = [Mirror(copy, uri, "--per-seed" in self.options, experiment) for copy in copies]
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(Mirror.sync, mirrors))
        (self.parents[folder],) = {linked_parent(mirror.how_to_open()) for mirror in mirrors}
        self.check()
        shutil.rmtree(self.root / "copies", ignore_errors=True)
        self._sync(folder)

    def _any(self):
        return self.random.choice(sorted(self.parents))

    def _vacant(self):
        names = ["default", *(f"sweep{n}" for n in range(99))]
        home = self.random.choice(self.homes)
        home.mkdir(exist_ok=True)
        return next(home / name for name in names if not (home / name).exists())

    def _fill(self, folder):
        weights = self.random.sample(["11", "12", "13"], self.random.randint(1, 2))
        seeds = self.random.sample("01234567", self.random.choice([1, 2, 6]))
        problem = ("problem=table", f"problem.parts={self.table}", "problem.max_units=3")
        grid = (f"problem.budget.weight={','.join(weights)}", f"seed={','.join(seeds)}")
        sweep(folder, *problem, *grid, "method=ga", "method.max_evaluations=45")
        return folder

    def _sync(self, folder):
        self.parents[folder] = linked_parent(cli("sync", folder, *self.options).out)


if __name__ == "__main__":
    machine.quiet_libraries()
    for seed in range(12):
        with tempfile.TemporaryDirectory() as scratch:
            if seed % 3 == 2:
                with mlflow_server(scratch, machine.free_port()) as uri:
                    History(Path(scratch), uri, seed).play(3)
            else:
                uri = f"sqlite:///{scratch}/shared.db" if seed % 3 else None
                History(Path(scratch), uri, seed).play(3)
        print(f"History {seed} agrees.")
