"""Where a sweep is mirrored. Its folder remembers, in `tracking/`, but never a password."""

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from rap_exp.errors import ServiceError
from rap_exp.results.identity import place
from rap_exp.results.load import load_provenance
from rap_exp.results.records import add_record, read_records

URI_VARIABLE = "MLFLOW_TRACKING_URI"
_SQLITE, _MASK = "sqlite:///", "***"


class Destination(NamedTuple):
    uri: str
    per_seed: bool = False
    experiment: str | None = None  # by default, the name of the sweep's folder


def embedded_uri(runs_dir: Path) -> str:
    return _sqlite_uri(runs_dir.resolve() / "mlflow.db")


def tracking_uri(runs_dir: Path, given: str | None = None) -> str:
    """Whole, so that it means the same from any working folder."""
    uri = given or os.environ.get(URI_VARIABLE) or embedded_uri(runs_dir)
    path = uri.removeprefix(_SQLITE)
    if path != uri and path and not path.startswith((":", "file:")) and not os.path.isabs(path):
        return f"{_sqlite_uri(Path.cwd())}/{path}"
    return uri


def _sqlite_uri(path: Path) -> str:
    """SQLAlchemy ends a path at `?`, and decodes `%20`."""
    return _SQLITE + path.as_posix().replace("%", "%25").replace("?", "%3F")


def without_password(text: str) -> str:
    text = re.sub(r"(://[^/:@\s]*):[^/\s]*@", rf"\1:{_MASK}@", text)
    return re.sub(r"([?&;](?:password|pwd)=)[^&;\s'\"]*", rf"\1{_MASK}", text, flags=re.I)


def remember(folder: Path, destination: Destination) -> None:
    record = {
        "uri": _as_stored(folder, destination.uri),
        "per_seed": destination.per_seed,
        "experiment": destination.experiment,
        "name": folder.resolve().name,
        "place": place(folder),
    }
    with suppress(ServiceError):  # a folder that we may only read can still be mirrored
        if record != _last_record(folder):
            add_record(folder / "tracking", record)


def recall(
    folder: Path, uri: str | None = None, per_seed: bool = False, experiment: str | None = None
) -> Destination:
    """What is given; or else MLFLOW_TRACKING_URI; or else where the sweep was last tracked."""
    last = _last_record(folder)
    uri = uri or os.environ.get(URI_VARIABLE) or _unmasked(last.get("uri") or "")
    uri = tracking_uri(folder.resolve().parent, uri)
    return Destination(
        uri, per_seed or bool(last.get("per_seed")), experiment or last.get("experiment")
    )


def needs_password(folder: Path) -> bool:
    return _MASK in (_last_record(folder).get("uri") or "")


def former_experiments(folder: Path) -> set[str]:
    """Those in which the sweep, or a folder merged into it, has been mirrored."""
    records = read_records(folder / "tracking")
    return {name for each in records if (name := each.get("experiment") or each.get("name"))}


def _as_stored(folder: Path, uri: str) -> str | None:
    """The database beside the sweep moves with it, so its path is not kept."""
    return None if uri == embedded_uri(folder.resolve().parent) else without_password(uri)


def _last_record(folder: Path) -> dict[str, Any]:
    """A merge brings in another folder's records, which must not outrank this one's own."""
    if records := read_records(folder / "tracking"):
        here = place(folder)
        return ([each for each in records if each.get("place") == here] or records)[-1]
    configs = [each.get("config", {}).get("tracking") or {} for each in load_provenance(folder)]
    return ([{}] + [each for each in configs if each.get("kind") == "mlflow"])[-1]


def _unmasked(uri: str) -> str:
    """Without its password, which MLflow or the database's client may find in the environment."""
    if uri.startswith("http"):
        return re.sub(rf"//[^/]*:{re.escape(_MASK)}@", "//", uri)
    return uri.replace(f":{_MASK}@", "@").replace(f"={_MASK}", "=")
