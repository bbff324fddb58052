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
    for folder, method in _recorded_methods(records):
        name, target, revision = _method_identity(method)
        codes[folder, name, revision, method.get("program")].add((target, method["code"]))
    return sorted({name for (_, name, *_), seen in codes.items() if len(seen) > 1})


def outdated_methods(records: list[dict[str, Any]]) -> dict[str, tuple[str, int, int]]:
    """Find the methods whose class has a later revision that was run only under another name.

    Each method's name maps to its class, its own latest revision, and that of the class.
    """
    identities = sorted({_method_identity(method) for _, method in _recorded_methods(records)})
    of_method = {(name, target): revision for name, target, revision in identities}
    outdated = {}
    for (name, target), revision in of_method.items():
        latest = max(r for (_, other), r in of_method.items() if other == target)
        if revision < latest:
            outdated[name] = (target, revision, latest)
    return outdated


def warn_of_edits(folder: Path, methods: list[dict[str, Any]]) -> None:
    """Warn of each method whose stored runs were made by other code of the same revision.

    `methods` are the descriptions that `Plan.methods` returns.
    """
    if not any(method["code"] for method in methods):
        return
    ran = _stored_methods(folder)
    earlier = [method for _, method in _recorded_methods(read_records(folder / "provenance"))]
    for method in methods:
        name, target, revision = _method_identity(method)
        fingerprints = {
            recorded["code"]
            for recorded in earlier
            if _method_identity(recorded) == _method_identity(method)
            if recorded.get("program") == method.get("program")
        }
        if (name, revision) in ran and fingerprints - {method["code"]}:
            remedy = (
                "give the method another name with method.name="
                if "program" in method
                else f"set revision = {revision + 1} in the class"
            )
            logging.getLogger(__name__).warning(
                "%s has been edited since runs of %s were stored, so their results are those of "
                "the old code. To run the new code, %s, or start a new sweep with name=NAME.",
                *(method.get("program", target), name, remedy),
            )


def marking_first_runs(folder: Path, methods: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the methods' descriptions, with `first` set on a user's that has no stored run yet.

    Earlier code of such a method has only failed, so mending it is no edit to warn of.
    """
    ran = _stored_methods(folder) if any(method["code"] for method in methods) else set()
    return [
        m | {"first": True} if m["code"] and (m["name"], m["revision"]) not in ran else m
        for m in methods
    ]


def _stored_methods(folder: Path) -> set[tuple[str, int]]:
    """Return the name and revision of each method that has a stored result."""
    stored = Dataset(folder, "results").read(["method", "revision"], repeats=True)
    distinct = stored.group_by(stored.schema.names).aggregate([]).to_pylist()
    return {(row["method"], row["revision"]) for row in distinct}


def _recorded_methods(records: list[dict[str, Any]]) -> list[tuple[str | None, dict[str, Any]]]:
    """Return each recorded method with its start's folder, less those that never stored a run."""
    kept: dict[tuple[str | None, str, int], list[dict[str, Any]]] = {}
    for record in records:
        methods = [
            ((record.get("folder"), method["name"], method["revision"]), method)
            for method in record.get("methods", [])
        ]
        kept |= {key: [] for key, method in methods if method.get("first")}
        for key, method in methods:
            kept.setdefault(key, []).append(method)
    return [(key[0], method) for key, described in kept.items() for method in described]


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
