"""Files on a disk that others share, and that now and then fails for a moment, as NFS does."""

import errno
import os
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

from filelock import FileLock

from rap_exp.errors import ServiceError

T = TypeVar("T")

# NFS says ESTALE of a file that another host has deleted. Asked again, it says ENOENT.
_PASSING = {errno.ESTALE, errno.EIO, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT}
_PAUSES = (0.02, 0.1, 0.4, 1.5)


def patiently(action: Callable[[], T]) -> T:
    """Do it, and again a few times after an error that may pass."""
    for pause in _PAUSES:
        try:
            return action()
        except OSError as error:
            # Windows refuses to touch a file while another process has it open.
            if error.errno not in _PASSING and getattr(error, "winerror", None) not in (5, 32):
                raise
        time.sleep(pause)
    return action()


def visible_files(folder: Path, suffix: str) -> list[Path]:
    """In order of name. `Path.glob` would take a folder that it cannot read for an empty one."""
    try:
        names = patiently(lambda: os.listdir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise ServiceError(f"Cannot read {folder}: {error.strerror}.") from None
    return [folder / n for n in sorted(names) if n.endswith(suffix) and n[0] not in "._"]


def read_whole(path: Path) -> bytes:
    """Raises FileNotFoundError if the file has gone, and ServiceError if the disk is at fault."""
    try:
        return patiently(path.read_bytes)
    except FileNotFoundError:
        raise
    except OSError as error:
        if error.errno == errno.ESTALE and path not in visible_files(path.parent, path.suffix):
            raise FileNotFoundError(path) from None
        lost = " If the disk has lost it, move it away: its runs are then done again."
        advice = lost if error.errno == errno.EIO else ""
        raise ServiceError(f"Cannot read {path}: {error.strerror}.{advice}") from None


def write_whole(path: Path, content: bytes | memoryview, drafts: Path | None = None) -> None:
    """Write a file so that it is either complete and on disk, or not there.

    Until it is complete it has a hidden name, in the folder `drafts` or else beside `path`.
    """

    def write(folder: Path) -> None:
        draft = folder / f".{uuid.uuid4().hex}.tmp"
        try:
            for each in (path.parent, folder):
                each.mkdir(parents=True, exist_ok=True)
            with draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            if error.errno == errno.EXDEV and folder != path.parent:  # a link to another disk
                write(path.parent)
            elif error.errno == errno.ENOENT:  # somebody took the draft for an abandoned one
                raise OSError(errno.EAGAIN, error.strerror) from None
            else:
                raise

    try:
        patiently(lambda: write(drafts or path.parent))
    except OSError as error:
        raise ServiceError(f"Cannot write in {path.parent}: {error.strerror}.") from None
    with suppress(OSError):  # not every file system can sync a folder
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def turn(path: Path, seconds: float) -> Iterator[bool]:
    """Whether we got a lock in time. Some disks have none, so nothing may be lost without it."""
    lock = FileLock(path)
    with suppress(OSError, NotImplementedError):
        lock.acquire(timeout=seconds)
    try:
        yield lock.is_locked
    finally:
        with suppress(OSError):
            lock.release()
