"""The `_target_` paths under which stored sweeps know the built-in methods."""

from rap_exp._compat.former_modules import MOVED

_RELEASED_PATHS = {
    present: former for former, present in MOVED.items() if former.count(".") == 2 and present
}


def released_target(target: str) -> str:
    """Return the path that a class had when it was released, or else the path as it is.

    A run's `run_id` is a hash that includes its method's path. Hashing the released path lets a
    class move without making stored sweeps run again.
    """
    module, dot, name = target.rpartition(".")
    return f"{_RELEASED_PATHS.get(module, module)}{dot}{name}"
