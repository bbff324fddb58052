"""Finding a program's files, and telling when they have changed."""

import hashlib
import os
import shutil
from functools import lru_cache
from pathlib import Path

from rap_exp.runtime.hashing import content_hash


def find_executable(name: str, folder: Path) -> str:
    """Return the path of an executable, or raise ValueError with the reason why there is none.

    A name with a folder in it is relative to `folder`. A bare name is looked for on the PATH.
    """
    path, is_bare = folder / os.path.expanduser(name), not os.path.dirname(name)
    if found := shutil.which(name if is_bare else str(path)):
        return found
    if os.path.isfile(path) and not os.access(path, os.X_OK):
        raise ValueError(
            f"{name!r} is not executable. Compile it, allow it with chmod +x, or name its "
            f"interpreter first, as in [python3,{name}]"
        )
    if os.path.isfile(path):
        raise ValueError(f"{name!r} is not on the PATH. For the file here, write ./{name}")
    hint = ". No shell splits a command, so list its words, as in [python3,search.py]"
    place = "on the PATH" if is_bare else f"in {folder}"
    raise ValueError(f"there is no program {name!r} {place}{hint if ' ' in name else ''}")


def program_fingerprint(command: list[str], folder: Path) -> str:
    """Return a hash of a command's executable, and of every argument that names a file."""
    try:
        paths = [Path(find_executable(command[0], folder))]
    except ValueError:  # it has been deleted since the sweep began, and its runs will say so
        paths = []
    paths += [folder / word for word in command[1:] if os.path.isfile(folder / word)]
    return content_hash([_file_hash(p, p.stat().st_ctime_ns, p.stat().st_size) for p in paths])


@lru_cache(maxsize=64)
def _file_hash(path: Path, _changed: int, _size: int) -> str:
    """Hash a file once for all the variants of a sweep. An edit changes the other arguments."""
    if not os.access(path, os.R_OK):
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
