"""A survey whose files are classified by the workers of an executor."""

import json
import os
import uuid
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import suppress
from itertools import islice

from ._call import Call, Limits
from ._errors import InvalidError


def work(task: str, limits: Limits, options: dict[str, object], folder: str, _attempt: str) -> list[str]:
    """Runs on a worker. `_attempt` keeps Dask from answering with what it remembers of an equal call."""
    start = "" if os.getcwd() == folder else folder
    if isinstance(certificates := options["certificates"], str):
        options = {**options, "certificates": os.path.join(start, certificates)}
    with Call(limits, **options) as call:
        return call.survey_task(task, start)


class Workers:
    """Hands tasks to an executor. A fault in doing so comes back as that of the task."""

    def __init__(self, executor: Executor, limits: Limits, options: dict[str, object]) -> None:
        self.given = self.executor = executor
        self.limits: Limits = {**limits, "jobs": limits.get("jobs") or 1}
        self.options, self.folder = options, os.getcwd()

    def submit(self, task: str) -> "Future[list[str]]":
        try:
            return self.executor.submit(work, task, self.limits, self.options, self.folder, uuid.uuid4().hex)
        except BrokenExecutor as error:
            failed: Future[list[str]] = Future()
            failed.set_exception(error)
            return failed

    def retry(self, task: str) -> list[str]:
        """One death ends a pool of processes for good, so a new one like it takes its place."""
        future = self.submit(task)
        if isinstance(self.executor, ProcessPoolExecutor) and future.done() and is_broken(future):
            self.close()
            size, context = (getattr(self.executor, name, None) for name in ("_max_workers", "_mp_context"))
            self.executor = ProcessPoolExecutor(size, context)
            future = self.submit(task)
        return future.result()

    def close(self) -> None:
        if self.executor is not self.given:
            self.executor.shutdown(wait=False, cancel_futures=True)


def is_broken(future: "Future[list[str]]") -> bool:
    return not future.cancelled() and isinstance(future.exception(), BrokenExecutor)


def wait_for(futures: "Iterable[Future[list[str]]]") -> None:
    for future in futures:
        with suppress(Exception):
            future.result()


def lines_from(
    executor: Executor, in_flight: int, paths: list[str], limits: Limits, options: dict[str, object]
) -> Generator[str, None, None]:
    """The records, in the order of the paths."""
    if not isinstance(in_flight, int) or in_flight < 1:
        raise InvalidError(f"in_flight must be a positive int, not {in_flight!r}")
    with Call(limits, **options) as call:
        files = map(json.loads, call.survey_tasks(paths))
    workers = Workers(executor, limits, options)
    # A file that could not even be listed has its record already.
    flying: deque[tuple[dict[str, str], Future[list[str]] | None]] = deque()
    try:
        while True:
            for file in islice(files, in_flight - len(flying)):
                flying.append((file, workers.submit(file["task"]) if "task" in file else None))
            if not flying:
                return
            file, future = flying[0]
            try:
                lines = [file["record"]] if future is None else future.result()
            except Exception:
                # Alone, it cannot be blamed for a death that another file causes.
                wait_for(other for _, other in flying if other is not None)
                try:
                    lines = workers.retry(file["task"])
                except Exception as error:
                    lines = [call.lost_task(file["name"], f"its task failed twice: {type(error).__name__}: {error}")]
            flying.popleft()
            yield from lines
    finally:
        for _, future in flying:
            if future is not None:
                future.cancel()
        workers.close()
