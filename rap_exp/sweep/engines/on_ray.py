"""The Ray engine: a task for each batch, with a bounded number in flight.

Tasks that wait are what an autoscaler counts as demand. Unlike `request_resources`, they add up
over the sweeps that share a cluster, and they go when their driver does.
"""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from itertools import zip_longest
from typing import Any

from rap_exp.errors import InputError, ServiceError
from rap_exp.runtime.installation import build
from rap_exp.sweep.engines.messages import RunReport, pack
from rap_exp.sweep.engines.ray_census import NodeMonitor
from rap_exp.sweep.engines.ray_session import error_summary, ray_session
from rap_exp.sweep.plan import Run
from rap_exp.sweep.settings import RaySettings

log = logging.getLogger(__name__)

_IN_FLIGHT_PER_WORKER = 2  # one running, and one queued so that the worker never idles


def _task_function() -> Callable[..., Any]:
    """Return the function that a Ray task runs on a batch.

    It returns the runs' reports, or a dict that describes the node if that has another build of
    rap-exp. It is nested so that Ray sends its code, because it must also run on a node where the
    package is missing.
    """

    def run_batch(driver_build: str, packed: bytes, paths: list[str], timeout: float | None) -> Any:
        """Do a batch of runs on a Ray worker, unless its rap-exp differs from the driver's."""
        import socket

        import ray

        try:
            from rap_exp.runtime.installation import build as installed

            node_build = installed()
        except ImportError:
            node_build = "no rap-exp"
        if node_build != driver_build:
            node = ray.get_runtime_context().get_node_id()
            return {
                "id": node,
                "name": f"{socket.gethostname()} ({ray.util.get_node_ip_address()})",
                "has": node_build,
            }
        from rap_exp.sweep.engines.supervisor import run_supervised

        return run_supervised(packed, paths, timeout)

    return run_batch


class RayEngine:
    """An Engine that sends each batch to a Ray cluster as one task.

    Args:
        monitor: The source of the cluster's living nodes.
        max_workers: The most tasks to have in flight, and so to ask of an autoscaler, if any.
        timeout: The seconds after which a run is killed, if any.
    """

    def __init__(
        self, monitor: NodeMonitor, max_workers: int | None, timeout: float | None
    ) -> None:
        import ray

        self._ray, self._timeout = ray, timeout
        self._monitor, self._max_workers = monitor, max_workers
        self._task = ray.remote(num_cpus=1, max_retries=0)(_task_function())
        self._in_flight: dict[Any, list[Run]] = {}
        self._excluded_nodes: dict[str, str] = {}  # the reason, by node id
        self._counted_nodes: object = None
        self.workers = 0
        self._count_workers()
        if self.workers == 0:
            log.warning("The Ray cluster has no CPUs yet. Waiting for a node to join.")

    def has_room(self, useful_workers: int) -> bool:
        room = _IN_FLIGHT_PER_WORKER * max(self.workers, 1)
        if self._max_workers is not None:
            room = min(max(room, useful_workers), self._max_workers)
        return len(self._in_flight) < room

    def submit(self, batch: list[Run]) -> None:
        task = self._task
        if self._excluded_nodes:
            task = task.options(
                label_selector={"ray.io/node-id": f"!in({','.join(self._excluded_nodes)})"}
            )
        packed = pack(batch)
        with _cluster_errors():
            self._in_flight[task.remote(build(), packed, sys.path, self._timeout)] = batch

    def collect(self) -> list[tuple[Run, RunReport | None]]:
        self._count_workers()
        in_flight = list(self._in_flight)
        with _cluster_errors():
            ready, _ = self._ray.wait(in_flight, timeout=0.2)
            if ready and len(in_flight) > 4:
                ready, _ = self._ray.wait(in_flight, num_returns=len(in_flight), timeout=0)
            return [pair for reference in ready for pair in self._reports(reference)]

    def _reports(self, reference: Any) -> list[tuple[Run, RunReport | None]]:
        """Return the runs of a completed Ray task, each with its report or None.

        If Ray lost the worker, every run of the batch is reported as a crash.
        """
        batch = self._in_flight.pop(reference)
        try:
            answer = self._ray.get(reference)
        except self._ray.exceptions.RayError as error:
            reason = (
                f"Ray lost the worker or its node ({type(error).__name__}): {error_summary(error)}"
            )
            lost = RunReport.failure("crash", 0.0, reason, str(error))
            return [(run, lost._replace(columns=lost.columns | {"host": None})) for run in batch]
        if isinstance(answer, dict):
            self._exclude_node(answer)
            answer = []
        return list(zip_longest(batch, answer[: len(batch)]))

    def _exclude_node(self, node: dict[str, str]) -> None:
        """Exclude from further tasks a node that lacks the driver's build of rap-exp."""
        if node["id"] not in self._excluded_nodes:
            reason = f"The node {node['name']} has {node['has']}, but the driver has {build()}."
            self._excluded_nodes[node["id"]] = reason
            self._count_workers(force=True)
            log.warning("%s It gets no runs.", reason)

    def _count_workers(self, force: bool = False) -> None:
        """Update `workers` from the usable nodes, which may join and leave at any time.

        An unchanged node list is counted again only with `force`. Raises InputError if excluding
        nodes leaves no CPU.
        """
        if (nodes := self._monitor.living_nodes()) is self._counted_nodes and not force:
            return
        self._counted_nodes = nodes
        usable = [node for node in nodes if node["NodeID"] not in self._excluded_nodes]
        self.workers = int(sum(node["Resources"].get("CPU", 0) for node in usable))
        if self.workers == 0 and len(usable) < len(nodes):
            raise InputError(
                f"{' '.join(self._excluded_nodes.values())} Install the same on every node."
            )


@contextmanager
def _cluster_errors() -> Iterator[None]:
    """Turn any unexpected exception in the block into a ServiceError.

    Through ray://, a lost cluster may raise an exception of any type.
    """
    try:
        yield
    except (InputError, ServiceError):
        raise
    except Exception as error:
        raise ServiceError(f"The Ray cluster failed: {error_summary(error)}") from None


@contextmanager
def ray_engine(settings: RaySettings, timeout: float | None) -> Iterator[RayEngine]:
    """Start or join Ray, provide a RayEngine on it, and disconnect on exit."""
    with ray_session(settings):
        with _cluster_errors():
            monitor = NodeMonitor()
        with closing(monitor):
            yield RayEngine(monitor, settings.max_workers, timeout)
