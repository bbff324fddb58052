"""A user's own method, from outside the package, that can misbehave in every way."""

import ctypes
import os
import signal
import time
from pathlib import Path

from rap_exp import Choice, Method, Outcome

FAULTY = ("method=dp", "method._target_=tests.support.methods.Faulty", "~method.memory_limit")


class Faulty(Method):
    """Takes a seeded number of units in the first subsystem, unless its seed is the bad one."""

    fault: str = "none"
    bad_seed: int = 3
    nap: float = 0.0
    log: str | None = None  # a file that gets a line for every run that starts

    def search(self, model, search):
        if self.log:
            with open(self.log, "a") as file:
                file.write(f"{search.seed}\n")
        time.sleep(self.nap)
        units = [int(search.rng.integers(1, 4))] + [1] * (model.size - 1)
        if search.seed == self.bad_seed:
            if self.fault == "raise" and not Path(f"{self.log}.mended").exists():
                raise ValueError("a bug in the method")
            if self.fault == "crash":
                os.kill(os.getpid(), signal.SIGKILL)
            while self.fault == "wait" and not Path(f"{self.log}.mended").exists():
                time.sleep(0.05)
            if self.fault == "exit":
                os._exit(7)
            if self.fault == "kill_parent":
                os.kill(os.getppid(), signal.SIGKILL)
                time.sleep(30)
            if self.fault == "hang":
                ctypes.PyDLL(None).sleep(600)  # in C, holding the interpreter's lock
            if self.fault == "long_setup":
                with search.setting_up():
                    time.sleep(3)
                time.sleep(search.seconds_left)  # or it would be started again
            if self.fault == "cheat":
                units = [3] * model.size
        pairs = zip(units, model.types, strict=True)
        return Outcome(tuple(Choice((n, *[0] * (types - 1))) for n, types in pairs))
