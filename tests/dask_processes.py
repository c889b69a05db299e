"""A real Dask scheduler and workers, as processes on loopback."""

import os
import subprocess
import sys
from contextlib import contextmanager

from distributed import Client

# As docs/clusters.md has it.
QUIET = {
    "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
    "DASK_DISTRIBUTED__ADMIN__TICK__INTERVAL": "1s",
}


class Cluster:
    def __init__(self, folder):
        self.processes = []
        self._folder = folder

    def start(self, *arguments):
        words = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
        words += ["--dashboard-address", "127.0.0.1:0"]
        words += ["--scheduler-file", str(self._folder / "scheduler.json")]
        # Another folder than the client's: nothing may rely on shared files.
        self.processes.append(
            subprocess.Popen(
                words, cwd=self._folder, env=os.environ | QUIET, stderr=subprocess.DEVNULL
            )
        )
        return self.processes[-1]

    def start_worker(self, nanny=False):
        return self.start("worker", "--nthreads", "1", "--nanny" if nanny else "--no-nanny")

    def connect(self):
        file = str(self._folder / "scheduler.json")
        self.client = Client(scheduler_file=file, timeout=60, set_as_default=False)
        self.address = self.client.scheduler.address


@contextmanager
def cluster_in(folder, workers, nanny=False):
    cluster = Cluster(folder)
    try:
        cluster.start("scheduler", "--port", "0")
        for _ in range(workers):
            cluster.start_worker(nanny)
        cluster.connect()
        with cluster.client:
            if workers:
                cluster.client.wait_for_workers(workers, timeout=60)
            yield cluster
    finally:
        for process in reversed(cluster.processes):
            process.terminate() if nanny else process.kill()
            process.wait()
