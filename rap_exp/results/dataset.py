"""A folder of Parquet files that any number of writers can share, and be killed in.

Three rules make that safe. A file is written whole under a hidden name and then renamed. Names are
random, so no writer replaces another's file. And a file is deleted only once another that holds
its rows is on disk. A crash can therefore repeat a row but never lose one; readers take each run
once, and `tidy` removes the repeats.
"""

import logging
import os
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import FileLock

from rap_exp.errors import InputError, ServiceError
from rap_exp.results.schema import FORMAT_VERSION, SCHEMAS, VERSION_KEY

log = logging.getLogger(__name__)

SMALL_BYTES = 4_000_000
_MERGED_BYTES = 32_000_000  # of files, in one compaction: it bounds the memory taken
_ABANDONED_SECONDS = 3600
_PATIENCE_SECONDS = 30


class DamagedError(Exception):
    """A file is not the Parquet that was written."""


def write_whole(path: Path, content: bytes | pa.Buffer) -> None:
    """Write a file so that it is either complete and on disk, or not there."""
    hidden = path.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with hidden.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        hidden.replace(path)
    except OSError as error:
        with suppress(OSError):
            hidden.unlink()
        raise ServiceError(f"Cannot write in {path.parent}: {error.strerror}.") from None
    with suppress(OSError):  # not every file system can sync a folder
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


class Dataset:
    def __init__(self, sweep: Path, name: str) -> None:
        self.sweep, self.name = sweep, name
        self.folder, self.schema = sweep / name, SCHEMAS[name]

    def files(self) -> list[Path]:
        return sorted(self.folder.glob("[!._]*.parquet"))

    def append(self, table: pa.Table, name: str | None = None) -> None:
        """Add a file. A `name` must follow from the rows, so that it replaces only its equal."""
        buffer = pa.BufferOutputStream()
        pq.write_table(table, buffer, compression="zstd", write_page_checksum=True)
        write_whole(self.folder / f"{name or uuid.uuid4().hex}.parquet", buffer.getvalue())

    def read(
        self,
        columns: Sequence[str] | None = None,
        categories: Sequence[str] = (),
        where: pc.Expression | None = None,
        repeats: bool = False,
    ) -> pa.Table:
        """Each run's latest row, or with `repeats`, every row. A damaged file only warns."""
        names = list(columns or self.schema.names)
        needed = list({*names, "run_id", *({"finished"} & set(self.schema.names))})

        def load(path: Path) -> pa.Table:
            table = self._load(path, needed, categories)
            return table if where is None else table.filter(where)

        tables = list(self._each(load, self._warn).values())
        whole = pa.concat_tables(tables) if tables else self.schema.empty_table()
        return (whole if repeats else _latest(whole)).select(names)

    def tidy(self) -> pa.ChunkedArray:
        """Check every byte, set damaged files aside, and remove repeats. Returns the run ids."""
        for hidden in self.folder.glob(".*.tmp"):
            with suppress(OSError):
                if time.time() - hidden.stat().st_mtime > _ABANDONED_SECONDS:
                    hidden.unlink()
        ids = self._each(lambda path: self._load(path)["run_id"], self._set_aside)
        every = pa.chunked_array([c for each in ids.values() for c in each.chunks], pa.string())
        counts = pc.value_counts(every)
        repeated = counts.field("values").filter(pc.greater(counts.field("counts"), 1))
        if len(repeated):
            with self._turn(_PATIENCE_SECONDS):
                self._merge(
                    [p for p, own in ids.items() if pc.any(pc.is_in(own, repeated)).as_py()]
                )
        return every

    def compact(self, at_least: int, wait: bool) -> None:
        """Merge the small files, if there are that many."""
        if len(self._small_files()) >= at_least:
            with self._turn(_PATIENCE_SECONDS if wait else 0) as ours:
                if ours and len(small := self._small_files()) >= at_least:
                    self._merge(small)

    @contextmanager
    def _turn(self, seconds: float) -> Iterator[bool]:
        """Whether we hold the lock on merging. Two merges at once lose nothing, but repeat rows."""
        lock = FileLock(self.sweep / f".{self.name}.lock")
        with suppress(OSError, NotImplementedError):  # busy, or a file system without locks
            lock.acquire(timeout=seconds)
        try:
            yield lock.is_locked
        finally:
            lock.release()

    def _small_files(self) -> list[Path]:
        small, total = [], 0
        for path in self.files():
            with suppress(FileNotFoundError):
                if (size := path.stat().st_size) < SMALL_BYTES and total < _MERGED_BYTES:
                    small.append(path)
                    total += size
        return small

    def _merge(self, paths: list[Path]) -> None:
        tables = {}
        for path in paths:
            with suppress(FileNotFoundError, DamagedError):
                tables[path] = self._load(path)
        if tables:
            self.append(_latest(pa.concat_tables(tables.values())))
        for path in tables:
            path.unlink(missing_ok=True)

    def _each(
        self, load: Callable[[Path], pa.Table], damaged: Callable[[Path, DamagedError], None]
    ) -> dict[Path, pa.Table]:
        """Load every file. If one vanishes, another writer has merged it into a newer one."""
        loaded: dict[Path, pa.Table] = {}
        tried: set[Path] = set()
        while fresh := [path for path in self.files() if path not in tried]:
            tried.update(fresh)
            vanished = False
            for path in fresh:
                try:
                    loaded[path] = load(path)
                except FileNotFoundError:
                    vanished = True
                except DamagedError as error:
                    damaged(path, error)
            if not vanished:
                break
        return loaded

    def _load(
        self, path: Path, columns: list[str] | None = None, categories: Sequence[str] = ()
    ) -> pa.Table:
        try:
            source = pa.OSFile(str(path))
        except FileNotFoundError:
            raise
        except OSError as error:  # such as a permission: no reason to call the file damaged
            raise ServiceError(f"Cannot read {path}: {error}.") from None
        try:
            with source:
                file = pq.ParquetFile(source, page_checksum_verification=True)
                version = int((file.schema_arrow.metadata or {}).get(VERSION_KEY, 0))
                if version > FORMAT_VERSION:
                    raise InputError(
                        f"{path} is in format version {version}, and this release reads up to "
                        f"{FORMAT_VERSION}. Upgrade rap-exp."
                    )
                if not file.schema_arrow.equals(self.schema):
                    raise DamagedError(f"its columns are not those of {self.name}")
                if categories:
                    file = pq.ParquetFile(
                        source, read_dictionary=categories, page_checksum_verification=True
                    )
                return file.read(columns).replace_schema_metadata(self.schema.metadata)
        except (InputError, MemoryError):
            raise
        except (OSError, ValueError, pa.ArrowException) as error:
            raise DamagedError(str(error).splitlines()[0]) from None

    def _warn(self, path: Path, error: DamagedError) -> None:
        log.warning("%s is damaged (%s). Run the sweep again to redo its runs.", path, error)

    def _set_aside(self, path: Path, error: DamagedError) -> None:
        refuge = self.sweep / "damaged" / self.name / f"{uuid.uuid4().hex[:8]}-{path.name}"
        refuge.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            path.rename(refuge)
            log.warning(
                "%s is damaged (%s). It is now %s, and its runs count as not done.",
                *(path, error, refuge),
            )


def _may_repeat(ids: pa.ChunkedArray) -> bool:
    """Ids are hashes, so sorting their first 16 characters as numbers settles it almost always."""
    try:
        heads = pc.binary_slice(ids.cast(pa.binary()), 0, 16).cast(pa.binary(16)).combine_chunks()
    except pa.ArrowInvalid:
        return True
    words = np.frombuffer(heads.buffers()[1] or b"", np.uint64, 2 * len(heads)).reshape(-1, 2)
    mixed = np.sort(words[:, 0] * np.uint64(0x9E3779B97F4A7C15) + words[:, 1])
    return bool((mixed[1:] == mixed[:-1]).any())


def _latest(table: pa.Table) -> pa.Table:
    """One row for each run: the one that finished last."""
    if not _may_repeat(table["run_id"]):
        return table
    if "finished" in table.schema.names:
        table = table.take(pc.sort_indices(table["finished"]))
    numbered = pa.table({"run_id": table["run_id"], "row": np.arange(len(table))})
    return table.take(np.sort(numbered.group_by("run_id").aggregate([("row", "max")])["row_max"]))
