"""Identifying the sweep in a folder, whatever the folder's name and location.

Each start of a sweep leaves a provenance record with a name of its own, and the set of those names
is the sweep's identity. It survives a move, grows when the sweep is extended or merged, and shares
nothing with a new sweep of the same name. Folders of every release have one.
"""

import socket
from pathlib import Path

from rap_exp.results.disk import visible_files
from rap_exp.results.records import read_records
from rap_exp.runtime.hashing import content_hash


def start_ids(folder: Path) -> list[str]:
    """Return a short id for each time that the sweep was started, the oldest first."""
    return [content_hash(path.stem)[:10] for path in visible_files(folder / "provenance", ".json")]


def folder_location(folder: Path) -> str:
    """Return the folder's location as `host:path`.

    Many hosts may see one disk, so the host is the one that last started the sweep at this path, or
    else this machine.
    """
    path = str(folder.resolve())
    hosts = [r.get("host") for r in read_records(folder / "provenance") if r.get("folder") == path]
    return f"{hosts[-1] if hosts else socket.gethostname()}:{path}"


def folder_at(location: str) -> Path | None:
    """Return the path of a `host:path` location, or None if the host is another machine."""
    host, _, path = location.partition(":")
    return Path(path) if host == socket.gethostname() else None
