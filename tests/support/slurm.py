"""A real Slurm of the test's own: one node, in a network that has only loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

from tests.support import machine

_CONFIG = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmUser=root
AuthInfo=socket={home}/munge.socket
StateSaveLocation={home}
SlurmdSpoolDir={home}
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
PrivateData=jobs
MaxArraySize=10
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
SchedulerParameters=batch_sched_delay=0,sched_interval=1
NodeName=one NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=usual Nodes=one Default=YES
PartitionName=short Nodes=one MaxTime=30
"""


class Slurm(ExitStack):
    def __enter__(self):
        machine.need_namespaces()
        path = f"{os.environ['PATH']}:/usr/sbin"
        found = all(shutil.which(each, path=path) for each in ("munged", "slurmctld", "slurmd"))
        machine.need(found and os.getuid() == 0, "Slurm, munge and root")
        home = Path(self.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        home.chmod(0o755)  # other users must reach the configuration and munge's socket
        host = socket.gethostname().partition(".")[0]
        (home / "slurm.conf").write_text(_CONFIG.format(host=host, home=home))
        (home / "key").write_bytes(os.urandom(64))
        self.env = {"SLURM_CONF": str(home / "slurm.conf"), "PATH": path}
        files = {
            "socket": "munge.socket",
            "key-file": "key",
            "pid-file": "pid",
            "seed-file": "seed",
        }
        munge = ["munged", "-F", "--force", *(f"--{k}={home / v}" for k, v in files.items())]
        try:
            self.prefix = machine.LOOPBACK_ONLY
            self.prefix = ["nsenter", f"--net=/proc/{self._start(*munge).pid}/ns/net"]
            machine.wait_until((home / "munge.socket").exists, 30)
            # Slurm looks up no address unless the machine has one besides 127.0.0.1.
            self.run("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
            self._start("slurmctld", "-D")
            self._start("slurmd", "-D", "-N", "one")
            machine.wait_until(lambda: "idle" in self.run("sinfo", check=False), 60)
        except BaseException:
            self.close()
            raise
        self.callback(self._end_jobs)
        return self

    def run(self, *command, check=True):
        return subprocess.run(
            [*self.prefix, *command],
            env=os.environ | self.env,
            capture_output=True,
            text=True,
            check=check,
        ).stdout

    def start(self, *arguments, env=None, **options):
        """rap-exp, on the login node."""
        process = machine.start(
            *arguments, prefix=self.prefix, env=self.env | (env or {}), **options
        )
        self.callback(machine.kill_tree, process)
        return process

    def wrapping(self, folder, **scripts):
        """An environment in which some commands are shell scripts. "$real" is the real one."""
        folder.mkdir()
        for name, script in scripts.items():
            (folder / name).write_text(f"#!/bin/bash\nreal={shutil.which(name)}\n{script}\n")
            (folder / name).chmod(0o755)
        return {"PATH": f"{folder}:{self.env['PATH']}"}

    def queue(self):
        return self.run("squeue", "--noheader", "--array", "--format=%i").split()

    def _start(self, *command):
        process = subprocess.Popen([*self.prefix, *command], env=os.environ | self.env)
        self.callback(machine.kill_tree, process)
        return process

    def _end_jobs(self):
        """A job's processes are no descendants of slurmd, so Slurm must end them itself."""
        if jobs := self.queue():
            self.run("scancel", *jobs)
            machine.wait_until(lambda: not self.queue(), 60)
