"""What produced a sweep: its config, the package versions, the commit and the host."""

import json
import platform
import socket
import subprocess
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from rap_exp.installation import PACKAGE, build
from rap_exp.results.records import add_record
from rap_exp.results.schema import FORMAT_VERSION

_PACKAGES = (
    "numpy",
    "scipy",
    "numba",
    "highspy",
    "hydra-core",
    "ray",
    "pyarrow",
    "pandas",
    "mlflow",
)


def record_provenance(folder: Path, **facts: Any) -> None:
    record = {
        "format_version": FORMAT_VERSION,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "host": socket.gethostname(),
        "folder": str(folder.resolve()),
        "platform": platform.platform(),
        "commit": _commit(),
        "versions": {"rap-exp": build(), "python": platform.python_version()}
        | {name: metadata.version(name) for name in _PACKAGES},
        **facts,
    }
    add_record(folder / "provenance", record)


def _commit() -> str | None:
    """Of the checkout, or of the git URL that the package was installed from."""
    try:
        if (PACKAGE.parent / ".git").exists():
            command = ["git", "-C", str(PACKAGE), "describe", "--always", "--dirty", "--abbrev=40"]
            return subprocess.run(command, capture_output=True, text=True).stdout.strip() or None
        origin = json.loads(metadata.distribution("rap-exp").read_text("direct_url.json") or "{}")
    except (OSError, metadata.PackageNotFoundError):
        return None
    commit: str | None = origin.get("vcs_info", {}).get("commit_id")
    return commit
