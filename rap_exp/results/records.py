"""A folder of JSON records that are added and never changed, so that two such folders merge."""

import json
import uuid
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from rap_exp.results.disk import read_file_bytes, visible_files, write_atomically


def new_name() -> str:
    """Return a unique name for a file or folder that sorts by its time of creation."""
    return f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}-{uuid.uuid4().hex[:8]}"


def add_record(folder: Path, record: dict[str, Any]) -> None:
    """Write the record to a new JSON file in the folder."""
    write_atomically(
        folder / f"{new_name()}.json", json.dumps(record, indent=1, default=str).encode()
    )


def read_records(folder: Path) -> list[dict[str, Any]]:
    """Return the folder's records, the oldest first, skipping any that are damaged."""
    records = []
    for path in visible_files(folder, ".json"):
        with suppress(ValueError, FileNotFoundError):
            if isinstance(record := json.loads(read_file_bytes(path)), dict):
                records.append(record)
    return records
