"""Where a sweep is mirrored in MLflow. Its `tracking/` folder records that, without passwords."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from rap_exp.errors import ServiceError
from rap_exp.results.identity import folder_location
from rap_exp.results.load import load_provenance
from rap_exp.results.records import add_record, read_records

URI_VARIABLE = "MLFLOW_TRACKING_URI"
_SQLITE, _MASK = "sqlite:///", "***"


class Destination(NamedTuple):
    """The MLflow store and experiment of a mirror, and whether each seed gets a run there."""

    uri: str
    per_seed: bool = False
    experiment: str | None = None  # by default, the name of the sweep's folder


def embedded_uri(runs_dir: Path) -> str:
    """Return the URI of the default store, the SQLite file `mlflow.db` in `runs_dir`."""
    return _sqlite_uri(runs_dir.resolve() / "mlflow.db")


def tracking_uri(runs_dir: Path, given: str | None = None) -> str:
    """Return the URI to use: `given`, or else MLFLOW_TRACKING_URI, or else the default.

    A relative SQLite path is made absolute, so that it means the same from any working folder.
    """
    uri = given or os.environ.get(URI_VARIABLE) or embedded_uri(runs_dir)
    path = uri.removeprefix(_SQLITE)
    if path != uri and path and not path.startswith((":", "file:")) and not os.path.isabs(path):
        return f"{_sqlite_uri(Path.cwd())}/{path}"
    return uri


def _sqlite_uri(path: Path) -> str:
    """Return the SQLite URI of a path, escaping `?` and `%`, which SQLAlchemy interprets."""
    return _SQLITE + path.as_posix().replace("%", "%25").replace("?", "%3F")


def without_password(text: str) -> str:
    """Return the text with the password of any URI in it replaced by `***`."""
    text = re.sub(r"(://[^/:@\s]*):[^/\s]*@", rf"\1:{_MASK}@", text)
    return re.sub(r"([?&;](?:password|pwd)=)[^&;\s'\"]*", rf"\1{_MASK}", text, flags=re.I)


def record_destination(folder: Path, destination: Destination) -> None:
    """Record in the sweep's folder where it is mirrored, unless that is already recorded."""
    record = {
        "uri": _as_stored(folder, destination.uri),
        "per_seed": destination.per_seed,
        "experiment": destination.experiment,
        "name": folder.resolve().name,
        "place": folder_location(folder),
    }
    with suppress(ServiceError):  # a folder that we may only read can still be mirrored
        if record != _last_record(folder):
            add_record(folder / "tracking", record)


def resolve_destination(
    folder: Path, uri: str | None = None, per_seed: bool = False, experiment: str | None = None
) -> Destination:
    """Return where to mirror a sweep, using its last destination for what is not given.

    For the URI, MLFLOW_TRACKING_URI comes after `uri` and before the recorded one.
    """
    last = _last_record(folder)
    uri = uri or os.environ.get(URI_VARIABLE) or _without_mask(last.get("uri") or "")
    uri = tracking_uri(folder.resolve().parent, uri)
    return Destination(
        uri, per_seed or bool(last.get("per_seed")), experiment or last.get("experiment")
    )


def needs_password(folder: Path) -> bool:
    """Return whether the sweep's recorded URI had a password, which was not stored."""
    return _MASK in (_last_record(folder).get("uri") or "")


def former_experiments(folder: Path) -> set[str]:
    """Return the experiments in which the sweep, or one merged into it, was mirrored."""
    records = read_records(folder / "tracking")
    return {name for record in records if (name := record.get("experiment") or record.get("name"))}


def _as_stored(folder: Path, uri: str) -> str | None:
    """Return a URI as it is recorded: without its password, or None for the default store.

    The default database beside the sweep moves with it, so its path is not kept.
    """
    return None if uri == embedded_uri(folder.resolve().parent) else without_password(uri)


def _last_record(folder: Path) -> dict[str, Any]:
    """Return the sweep's latest tracking record, or else its last MLflow config, or {}.

    A merge brings in another folder's records, so those made at this location come first.
    """
    if records := read_records(folder / "tracking"):
        here = folder_location(folder)
        return ([record for record in records if record.get("place") == here] or records)[-1]
    configs = [record.get("config", {}).get("tracking") or {} for record in load_provenance(folder)]
    return ([{}] + [record for record in configs if record.get("kind") == "mlflow"])[-1]


def _without_mask(uri: str) -> str:
    """Return a recorded URI with its masked password removed.

    MLflow or the database's client may then find the password in the environment.
    """
    if uri.startswith("http"):
        return re.sub(rf"//[^/]*:{re.escape(_MASK)}@", "//", uri)
    return uri.replace(f":{_MASK}@", "@").replace(f"={_MASK}", "=")
