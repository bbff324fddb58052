"""A disk that fails as NFS does. strace makes the kernel's own calls fail."""

import errno
import shutil

import pandas as pd
import pyarrow as pa
import pytest

from rap_exp import load_results
from rap_exp.errors import ServiceError
from rap_exp.results.dataset import Dataset
from tests.support import machine
from tests.support.in_process import sweep

GRID = ("problem=bricker", "method=ga", "method.generations=2")


def failing(tmp_path, path, *faults):
    """A prefix under which calls on `path`, or on anything if it is None, fail."""
    machine.need(shutil.which("strace"), "strace")
    calls = ",".join(fault.partition(":")[0] for fault in faults)
    options = ["-f", "--seccomp-bpf", "-qq", "-o", tmp_path / "strace.log", f"--trace={calls}"]
    options += [f"--inject={fault}" for fault in faults] + (["-P", path] if path else [])
    return ["strace", *map(str, options)]


def extend(folder, prefix, status=0):
    settings = (f"runs_dir={folder.parent}", f"name={folder.name}", "tracking=none")
    inline = ("engine=inline", "engine.isolate=false")
    grid = (*GRID, "seed=range(8)", *settings, *inline)
    printed = machine.command("run", "-m", *grid, prefix=prefix, status=status)
    assert "INJECTED" in (folder.parent / "strace.log").read_text()
    assert not (folder / "damaged").exists()
    return printed


@pytest.fixture
def stored(tmp_path):
    sweep(tmp_path / "demo", *GRID, "seed=range(5)")
    return next((tmp_path / "demo" / "results").iterdir())


@pytest.mark.system
def test_errors_that_pass_cost_nothing(stored, tmp_path):
    faults = (
        "openat:error=ESTALE:when=2..3",
        "read,pread64:error=EIO:when=1..2",
        "unlink:error=ESTALE:when=1",
    )
    printed = extend(tmp_path / "demo", failing(tmp_path, stored, *faults))
    assert "3 done, 0 failed, 5 already stored" in printed
    assert sorted(pd.read_parquet(stored.parent).seed) == list(range(8))


@pytest.mark.system
def test_a_file_that_stays_unreadable_is_named_and_left_alone(stored, tmp_path):
    prefix = failing(tmp_path, stored, "read,pread64:error=EIO")
    printed = extend(tmp_path / "demo", prefix, status=1)
    assert f"Cannot read {stored}: Input/output error" in printed
    assert len(load_results(tmp_path / "demo")) == 5


@pytest.mark.system
def test_a_write_that_fails_once_is_made_again_and_never_among_the_results(stored, tmp_path):
    extend(
        tmp_path / "demo",
        failing(tmp_path, None, "fsync:error=EIO:when=1+5", "rename:delay_exit=1"),
    )
    assert sorted(pd.read_parquet(stored.parent).seed) == list(range(8))
    calls = (tmp_path / "strace.log").read_text().splitlines()
    moves = [call for call in calls if "rename(" in call and "/results/" in call]
    assert moves and all("/.writing/." in move.partition(",")[0] for move in moves)


def test_a_file_that_another_host_merges_away_while_it_is_read(stored, monkeypatch):
    """NFS then answers ESTALE, for as long as it trusts what it remembers of the name."""
    dataset = Dataset(stored.parents[1], "results")

    def stale(path):
        if stored.exists():
            stored.rename(stored.with_name("merged.parquet"))
        raise OSError(errno.ESTALE, "Stale file handle")

    opened = pa.OSFile
    monkeypatch.setattr("pyarrow.OSFile", lambda p: stale(p) if p == str(stored) else opened(p))
    monkeypatch.setattr("pathlib.Path.read_bytes", stale)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    assert sorted(dataset.read(["seed"])["seed"].to_pylist()) == list(range(5))


@pytest.mark.system
def test_a_folder_that_cannot_be_listed_is_not_taken_for_an_empty_one(stored):
    stored.parent.rename(stored.parents[1] / "elsewhere")
    stored.parent.symlink_to(stored.parent)
    with pytest.raises(ServiceError, match="Cannot read"):
        load_results(stored.parents[1])


def test_a_draft_that_the_release_left_among_the_results_is_removed(stored):
    (stored.parent / ".0123.tmp").write_bytes(b"PAR1")
    sweep(stored.parents[1], *GRID, "seed=range(5)")
    assert list(stored.parent.iterdir()) == [stored]
