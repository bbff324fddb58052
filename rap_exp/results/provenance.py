"""What produced a sweep: its config, the package versions, the commit and the host."""

import inspect
import json
import logging
import platform
import socket
import subprocess
import sys
from collections import defaultdict
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from rap_exp.results.dataset import Dataset
from rap_exp.results.records import add_record, read_records
from rap_exp.results.schema import FORMAT_VERSION
from rap_exp.runtime.installation import PACKAGE, build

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
    "moocore",
    "oxidd",
    "pydoe",
    "statsmodels",
    "pymoo",  # optional
)


def record_provenance(folder: Path, **facts: Any) -> None:
    """Add a record of this start to the sweep: the time, host, versions and `facts`."""
    record = {
        "format_version": FORMAT_VERSION,
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "host": socket.gethostname(),
        "folder": str(folder.resolve()),
        "platform": platform.platform(),
        "commit": _commit(),
        "versions": {"rap-exp": build(), "python": platform.python_version()}
        | _package_versions(facts.get("methods", [])),
        **facts,
    }
    add_record(folder / "provenance", record)


def _package_versions(methods: list[dict[str, Any]]) -> dict[str, str]:
    """Return the versions of our packages, and of those that the users' own methods import."""
    versions = {}
    for method in (method for method in methods if not method["target"].startswith("rap_exp.")):
        module = sys.modules.get(method["target"].rpartition(".")[0])
        for value in [module, *vars(module).values()] if module else ():
            home = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", "")
            package = str(home).partition(".")[0]
            version = getattr(sys.modules.get(package), "__version__", None)
            if version and package not in ("rap_exp", *sys.stdlib_module_names):
                versions[package] = str(version)
    for name in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def edited_methods(records: list[dict[str, Any]]) -> list[str]:
    """Return the names of users' methods whose code changed without a new revision.

    `records` are a sweep's provenance records. Only starts in the same folder are compared.
    """
    codes = defaultdict(set)
    for record in records:
        for method in record.get("methods", []):
            name, target, revision = _method_identity(method)
            codes[record.get("folder"), name, revision].add((target, method["code"]))
    return sorted({name for (_, name, *_), seen in codes.items() if len(seen) > 1})


def warn_of_edits(folder: Path, methods: list[dict[str, Any]]) -> None:
    """Warn of each method whose stored runs were made by other code of the same revision.

    `methods` are the descriptions that `Plan.methods` returns.
    """
    if not any(method["code"] for method in methods):
        return
    stored = Dataset(folder, "results").read(["method", "revision"], repeats=True)
    ran = {
        tuple(row.values())
        for row in stored.group_by(stored.schema.names).aggregate([]).to_pylist()
    }
    earlier = [m for r in read_records(folder / "provenance") for m in r.get("methods", [])]
    for method in methods:
        name, target, revision = _method_identity(method)
        fingerprints = {
            recorded["code"]
            for recorded in earlier
            if _method_identity(recorded) == _method_identity(method)
        }
        if (name, revision) in ran and fingerprints - {method["code"]}:
            logging.getLogger(__name__).warning(
                "%s has been edited since runs of %s were stored, and those are not run again. If "
                "its results have changed, set revision = %d in the class, or use another name=.",
                *(target, name, revision + 1),
            )


def _method_identity(method: dict[str, Any]) -> tuple[str, str, int]:
    """Return the name, import path and revision that identify a described method."""
    return method["name"], method["target"], method["revision"]


def _commit() -> str | None:
    """Return the git commit of this checkout, or of the URL it was installed from, if any."""
    try:
        if (PACKAGE.parent / ".git").exists():
            command = ["git", "-C", str(PACKAGE), "describe", "--always", "--dirty", "--abbrev=40"]
            return subprocess.run(command, capture_output=True, text=True).stdout.strip() or None
        origin = json.loads(metadata.distribution("rap-exp").read_text("direct_url.json") or "{}")
    except (OSError, metadata.PackageNotFoundError):
        return None
    commit: str | None = origin.get("vcs_info", {}).get("commit_id")
    return commit
