"""The implementation of `rap-exp sync`."""

from pathlib import Path

from rap_exp.cli.terminal import print_line, print_stderr
from rap_exp.errors import ServiceError
from rap_exp.results.mirror import Mirror
from rap_exp.results.tracking import resolve_destination


def sync_command(
    folders: list[Path], uri: str | None, per_seed: bool, experiment: str | None
) -> int:
    """Mirror each sweep to MLflow, and return 1 if any server failed, or else 0.

    Each sweep may have a server of its own, so a failure does not stop the other sweeps.
    """
    status = 0
    for folder in folders:
        mirror = Mirror(folder, *resolve_destination(folder, uri, per_seed, experiment))
        try:
            written = mirror.sync()
        except ServiceError as error:
            print_stderr(f"Error: {error}")
            status = 1
            continue
        removed = f", and moved {mirror.removed:,} to its bin" if mirror.removed else ""
        print_line(f"{folder}: wrote {written:,} MLflow runs{removed}.")
        print_line(mirror.how_to_open())
    return status
