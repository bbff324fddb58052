"""File operations for a shared disk that may fail for a moment, as NFS does."""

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

# Errors that may be transient. NFS gives ESTALE for a file that another host has deleted, and
# ENOENT on the next attempt.
_TRANSIENT_ERRORS = {errno.ESTALE, errno.EIO, errno.EAGAIN, errno.EBUSY, errno.ETIMEDOUT}
_RETRY_PAUSES = (0.02, 0.1, 0.4, 1.5)


def with_retries(action: Callable[[], T]) -> T:
    """Return the result of `action()`, retrying a few times after a transient OSError."""
    for pause in _RETRY_PAUSES:
        try:
            return action()
        except OSError as error:
            # Windows refuses to touch a file while another process has it open.
            if error.errno not in _TRANSIENT_ERRORS and getattr(error, "winerror", None) not in (
                5,
                32,
            ):
                raise
        time.sleep(pause)
    return action()


def visible_files(folder: Path, suffix: str) -> list[Path]:
    """Return the folder's entries that end in `suffix`, sorted, without `.*` and `_*`.

    A missing folder has none. An unreadable one raises ServiceError, whereas `Path.glob` would take
    it for empty.
    """
    try:
        names = with_retries(lambda: os.listdir(folder))
    except (FileNotFoundError, NotADirectoryError):
        return []
    except OSError as error:
        raise ServiceError(f"Cannot read {folder}: {error.strerror}.") from None
    return [folder / n for n in sorted(names) if n.endswith(suffix) and n[0] not in "._"]


def read_file_bytes(path: Path) -> bytes:
    """Return a file's bytes, retrying after transient errors.

    Raises FileNotFoundError if the file has gone, and ServiceError if the disk is at fault.
    """
    try:
        return with_retries(path.read_bytes)
    except FileNotFoundError:
        raise
    except OSError as error:
        if error.errno == errno.ESTALE and path not in visible_files(path.parent, path.suffix):
            raise FileNotFoundError(path) from None
        lost = (
            " If the file cannot be recovered, move it out of the sweep, and its runs will "
            "be done again."
        )
        advice = lost if error.errno == errno.EIO else ""
        raise ServiceError(f"Cannot read {path}: {error.strerror}.{advice}") from None


def write_atomically(path: Path, content: bytes | memoryview, drafts: Path | None = None) -> None:
    """Write a file so that it is either complete and on disk, or not there.

    Until it is complete it has a hidden name, in the folder `drafts` or else beside `path`.
    """

    def write(folder: Path) -> None:
        """Write the content to a draft in `folder`, and then rename the draft to `path`."""
        draft = folder / f".{uuid.uuid4().hex}.tmp"
        try:
            for needed in (path.parent, folder):
                needed.mkdir(parents=True, exist_ok=True)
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
            elif error.errno == errno.ENOENT:  # another process deleted the draft as abandoned
                raise OSError(errno.EAGAIN, error.strerror) from None
            else:
                raise

    try:
        with_retries(lambda: write(drafts or path.parent))
    except OSError as error:
        raise ServiceError(f"Cannot write in {path.parent}: {error.strerror}.") from None
    with suppress(OSError):  # not every file system can sync a folder
        descriptor = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def try_lock(path: Path, seconds: float) -> Iterator[bool]:
    """Try to hold a file lock for the block, and yield whether it was acquired.

    It waits up to `seconds`, or for ever if that is negative. Some disks have no locks, so the
    caller must lose no data without one.
    """
    lock = FileLock(path)
    with suppress(OSError, NotImplementedError):
        lock.acquire(timeout=seconds)
    try:
        yield lock.is_locked
    finally:
        with suppress(OSError):
            lock.release()
