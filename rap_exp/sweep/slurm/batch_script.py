"""The shell script that Slurm runs for a task: the user's set-up lines, and then our command."""

import shlex
import subprocess
from collections.abc import Iterator, Sequence

from rap_exp.errors import InputError

_SHELL = "/bin/bash"


def batch_script(setup: Sequence[str], command: Sequence[str]) -> str:
    """Return a script that runs the `setup` lines and then `command`, unless a line fails.

    The status of each line is checked. `set -e` would miss the failure of `a` in `a && b`, and
    would stop at harmless failures inside `module` or a sourced file.
    """
    lines = [f"#!{_SHELL}"]
    for statement in _statements(setup):
        lines.append(statement)
        # Nothing may follow a comment, because sbatch reads #SBATCH only before the first command.
        if any(line.strip()[:1] not in ("", "#") for line in statement.splitlines()):
            message = shlex.quote(f"Error: this line of engine.setup failed: {statement}")
            lines.append(f"[ $? -eq 0 ] || {{ printf '%s\\n' {message}; exit 1; }}")
    return "\n".join([*lines, f"exec {shlex.join(command)}", ""])


def _statements(setup: Sequence[str]) -> Iterator[str]:
    """Yield the set-up lines, joining those that make one statement, such as `if` to `fi`.

    Raises InputError if the shell cannot parse them.
    """
    lines: list[str] = []
    complaint = ""
    for line in "\n".join(setup).splitlines():
        lines.append(line)
        statement = "\n".join(lines)
        parsed = subprocess.run(
            [_SHELL, "-O", "extglob", "-n"], input=statement, capture_output=True, text=True
        )
        complaint = parsed.stderr if parsed.returncode or "here-doc" in parsed.stderr else ""
        if not complaint and not line.endswith("\\"):
            yield statement
            lines = []
    if lines:
        reason = " ".join(complaint.split()) or "it ends with a backslash"
        raise InputError(f"The shell cannot read engine.setup from {lines[0]!r} on: {reason}.")
