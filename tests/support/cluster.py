"""Hosts of the test's own: network namespaces on one bridge, with no route out."""

import subprocess
import uuid
from contextlib import ExitStack

from tests.support import machine


def _ip(*arguments):
    subprocess.run(["ip", *arguments], check=True)


class Network(ExitStack):
    def __init__(self):
        super().__init__()
        self._tag, self._switch = f"rap{uuid.uuid4().hex[:6]}", None
        self.addresses = {}

    def _namespace(self, name):
        _ip("netns", "add", namespace := f"{self._tag}-{name}")
        self.callback(_ip, "netns", "delete", namespace)
        _ip("-n", namespace, "link", "set", "lo", "up")
        return namespace

    def add_host(self, name):
        if self._switch is None:
            self._switch = self._namespace("switch")
            _ip("-n", self._switch, "link", "add", "bridge0", "up", "type", "bridge")
        namespace = self._namespace(name)
        self.addresses[name] = f"10.77.0.{len(self.addresses) + 1}"
        _ip(
            "-n",
            self._switch,
            "link",
            "add",
            name,
            "type",
            "veth",
            "peer",
            "wire",
            "netns",
            namespace,
        )
        _ip("-n", self._switch, "link", "set", name, "master", "bridge0", "up")
        _ip("-n", namespace, "address", "add", f"{self.addresses[name]}/24", "dev", "wire")
        _ip("-n", namespace, "link", "set", "wire", "up")

    def start(self, host, *arguments, hiding=None, **options):
        """Run rap-exp on a host, which has that name and cannot see the folder `hiding`."""
        script = f"hostname {host}"
        script += f" && mount -t tmpfs tmpfs '{hiding}'" if hiding else ""
        prefix = ["ip", "netns", "exec", f"{self._tag}-{host}", "unshare", "--uts", "--mount"]
        process = machine.start(
            *arguments, prefix=[*prefix, "sh", "-c", f'{script} && exec "$@"', "sh"], **options
        )
        self.callback(machine.kill_tree, process)
        return process
