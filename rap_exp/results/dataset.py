"""A folder of Parquet files that any number of writers can share, and be killed in.

Three rules make that safe. A file is written whole outside the folder and then moved in, so that
other programs' readers find nothing there but Parquet. Names are random, so no writer replaces
another's file. And a file is deleted only once another that holds its rows is on disk. A crash can
therefore repeat a row but never lose one; readers take each run once, and `tidy` removes repeats.
"""

import logging
import math
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from rap_exp.errors import InputError
from rap_exp.results.disk import (
    read_file_bytes,
    try_lock,
    visible_files,
    with_retries,
    write_atomically,
)
from rap_exp.results.schema import FORMAT_VERSION, SCHEMAS, VERSION_KEY

log = logging.getLogger(__name__)

SMALL_BYTES = 4_000_000
_MAX_MERGED_BYTES = 32_000_000  # the most to merge in one compaction, which bounds the memory used
_ABANDONED_SECONDS = 3600
_LOCK_WAIT_SECONDS = 30


class DamagedFileError(Exception):
    """A file is not the Parquet that was written."""


class Dataset:
    """One table of a sweep, such as `results`, stored as a folder of Parquet files.

    `sweep` is the sweep's folder, and `name` is a key of `SCHEMAS`.
    """

    def __init__(self, sweep: Path, name: str) -> None:
        self.sweep, self.name = sweep, name
        self.folder, self.schema = sweep / name, SCHEMAS[name]
        self._drafts, self._lock = sweep / ".writing", sweep / f".{name}.lock"

    def files(self) -> list[Path]:
        """Return the dataset's Parquet files, in order of name."""
        return visible_files(self.folder, ".parquet")

    def append(self, table: pa.Table, name: str | None = None) -> None:
        """Write the table as a new file, with a random name by default.

        A given `name` must be derived from the rows, so that it can replace only an equal file.
        """
        buffer = pa.BufferOutputStream()
        pq.write_table(table, buffer, compression="zstd", write_page_checksum=True)
        path = self.folder / f"{name or uuid.uuid4().hex}.parquet"
        write_atomically(path, memoryview(buffer.getvalue()), self._drafts)

    def read(
        self,
        columns: Sequence[str] | None = None,
        categories: Sequence[str] = (),
        where: pc.Expression | None = None,
        repeats: bool = False,
    ) -> pa.Table:
        """Return each run's latest row. A damaged file is skipped with a warning.

        Args:
            columns: The columns to return; by default all.
            categories: The columns to read dictionary-encoded, which pandas makes categorical.
            where: A filter on the rows.
            repeats: Whether to return every row, even if a run has several.
        """
        names = list(columns or self.schema.names)
        needed = list({*names, "run_id", *({"finished"} & set(self.schema.names))})

        def load(path: Path) -> pa.Table:
            """Read the wanted columns of one Parquet file, and keep the rows that match."""
            table = self._load(path, needed, categories)
            return table if where is None else table.filter(where)

        tables = list(self._load_all(load, self._warn_damaged).values())
        combined = pa.concat_tables(tables) if tables else self.schema.empty_table()
        return (combined if repeats else _latest_rows(combined)).select(names)

    def tidy(self) -> pa.ChunkedArray:
        """Check every byte, move damaged files aside, and remove repeated rows.

        Returns the ids of the stored runs, with the repeats that there were.
        """
        self._remove_drafts()
        ids = self._load_all(lambda path: self._load(path)["run_id"], self._set_aside)
        all_ids = pa.chunked_array(
            [c for column in ids.values() for c in column.chunks], pa.string()
        )
        counts = pc.value_counts(all_ids)
        repeated = counts.field("values").filter(pc.greater(counts.field("counts"), 1))
        if len(repeated):
            with try_lock(self._lock, _LOCK_WAIT_SECONDS):
                self._merge(
                    [
                        p
                        for p, file_ids in ids.items()
                        if pc.any(pc.is_in(file_ids, repeated)).as_py()
                    ]
                )
        return all_ids

    def compact(self, at_least: int, wait: bool) -> None:
        """Merge the small files into one, if there are `at_least` that many.

        If another writer holds the lock, `wait` says whether to wait a while before giving up. Two
        merges at once would only repeat rows.
        """
        if len(self._small_files()) >= at_least:
            with try_lock(self._lock, _LOCK_WAIT_SECONDS if wait else 0) as locked:
                if locked and len(small := self._small_files()) >= at_least:
                    self._merge(small)

    def _remove_drafts(self) -> None:
        """Delete the temporary files that killed writers left behind.

        Release 0.1.0 left them among the Parquet files. A living writer whose temporary file is
        deleted writes it again.
        """
        for folder, seconds in ((self._drafts, _ABANDONED_SECONDS), (self.folder, -math.inf)):
            with suppress(OSError):
                for draft in folder.glob(".*.tmp"):
                    if time.time() - draft.stat().st_mtime > seconds:
                        draft.unlink()

    def _small_files(self) -> list[Path]:
        """Return the files that are small enough to merge, as many as fit in one compaction."""
        small, total = [], 0
        for path in self.files():
            with suppress(OSError):  # gone, or left for the next time
                if (size := path.stat().st_size) < SMALL_BYTES and total < _MAX_MERGED_BYTES:
                    small.append(path)
                    total += size
        return small

    def _merge(self, paths: list[Path]) -> None:
        """Replace the files by one that has each run's latest row, skipping unreadable ones."""
        tables = {}
        for path in paths:
            with suppress(FileNotFoundError, DamagedFileError):
                tables[path] = self._load(path)
        if tables:
            self.append(_latest_rows(pa.concat_tables(tables.values())))
        for path in tables:
            with suppress(OSError):  # if the file stays, its rows are repeated until the next merge
                with_retries(path.unlink)

    def _load_all(
        self, load: Callable[[Path], pa.Table], on_damaged: Callable[[Path, DamagedFileError], None]
    ) -> dict[Path, pa.Table]:
        """Return `load(path)` for every file, and pass each damaged one to `on_damaged`.

        If a file vanishes, another writer has merged it into a newer one, so the folder is listed
        again.
        """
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
                except DamagedFileError as error:
                    on_damaged(path, error)
            if not vanished:
                break
        return loaded

    def _load(
        self, path: Path, columns: list[str] | None = None, categories: Sequence[str] = ()
    ) -> pa.Table:
        """Read one file, raising DamagedError only if its bytes are readable but invalid.

        Arrow's errors do not tell a failing disk from a bad file. So after a failure, the bytes are
        read first and then parsed from memory.
        """
        with suppress(OSError, DamagedFileError), pa.OSFile(str(path)) as source:
            return self._parse(path, source, columns, categories)
        return self._parse(path, pa.BufferReader(read_file_bytes(path)), columns, categories)

    def _parse(
        self,
        path: Path,
        source: pa.NativeFile,
        columns: list[str] | None,
        categories: Sequence[str],
    ) -> pa.Table:
        """Parse a Parquet file, checking its checksums, format version and schema.

        Raises InputError for a newer format, and DamagedError for any other fault.
        """
        try:
            file = pq.ParquetFile(source, page_checksum_verification=True)
            version = int((file.schema_arrow.metadata or {}).get(VERSION_KEY, 0))
            if version > FORMAT_VERSION:
                raise InputError(
                    f"{path} is in format version {version}, and this release reads up to "
                    f"{FORMAT_VERSION}. Upgrade rap-exp."
                )
            if not file.schema_arrow.equals(self.schema):
                raise DamagedFileError(f"its columns are not those of {self.name}")
            if categories:
                file = pq.ParquetFile(
                    source, read_dictionary=categories, page_checksum_verification=True
                )
            return file.read(columns).replace_schema_metadata(self.schema.metadata)
        except (InputError, MemoryError):
            raise
        except (OSError, ValueError, pa.ArrowException) as error:
            raise DamagedFileError(str(error).splitlines()[0]) from None

    def _warn_damaged(self, path: Path, error: DamagedFileError) -> None:
        """Log that a file is damaged, and leave it in place."""
        log.warning("%s is damaged (%s). Run the sweep again to redo its runs.", path, error)

    def _set_aside(self, path: Path, error: DamagedFileError) -> None:
        """Move a damaged file to the sweep's `damaged/` folder, and log a warning."""
        destination = self.sweep / "damaged" / self.name / f"{uuid.uuid4().hex[:8]}-{path.name}"
        destination.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileNotFoundError):
            with_retries(lambda: path.rename(destination))
            log.warning(
                "%s is damaged (%s). It is now %s, and its runs count as not done.",
                *(path, error, destination),
            )


def _may_repeat(ids: pa.ChunkedArray) -> bool:
    """Return False if the run ids are certainly distinct, and True if some may repeat.

    Ids are hashes, so sorting their first 16 characters as numbers almost always settles it.
    """
    try:
        heads = pc.binary_slice(ids.cast(pa.binary()), 0, 16).cast(pa.binary(16)).combine_chunks()
    except pa.ArrowInvalid:
        return True
    words = np.frombuffer(heads.buffers()[1] or b"", np.uint64, 2 * len(heads)).reshape(-1, 2)
    mixed = np.sort(words[:, 0] * np.uint64(0x9E3779B97F4A7C15) + words[:, 1])
    return bool((mixed[1:] == mixed[:-1]).any())


def _latest_rows(table: pa.Table) -> pa.Table:
    """Return one row for each run: the one that finished last."""
    if not _may_repeat(table["run_id"]):
        return table
    if "finished" in table.schema.names:
        table = table.take(pc.sort_indices(table["finished"]))
    numbered = pa.table({"run_id": table["run_id"], "row": np.arange(len(table))})
    return table.take(np.sort(numbered.group_by("run_id").aggregate([("row", "max")])["row_max"]))
