"""Running a command in the test's own process, which saves the start-up of another."""

import contextlib
import gc
import io
from typing import NamedTuple

from rap_exp.cli.main import main


class Printed(NamedTuple):
    out: str
    err: str

    def __contains__(self, text):
        return text in self.out + self.err


def cli(*arguments, status=0):
    code, printed = run_cli(*arguments)
    assert code == status, printed.out + printed.err
    return printed


def run_cli(*arguments):
    """The exit status, and what was printed."""
    out, err, code = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
    gc.unfreeze()
    return code, Printed(out.getvalue(), err.getvalue())


def sweep(folder, *overrides, status=0, verb=("run", "-m")):
    """A sweep into `folder`, without Ray, MLflow or a child process unless the overrides say so."""
    settings = [f"runs_dir='{folder.parent}'", f"name='{folder.name}'", "tracking=none"]
    if not any(each.startswith("engine") for each in overrides):
        settings += ["engine=inline", "engine.isolate=false"]
    return cli(*verb, *settings, *overrides, status=status)
