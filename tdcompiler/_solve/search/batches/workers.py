"""Makes batches in processes of their own, one for each core. Run as a module, this is such a process."""

import os
from collections import deque

from tdcompiler._solve.processes import ChildProcess, connect_to_parent, requests_from_parent
from tdcompiler._solve.search.batches.maker import Batch, BatchMaker, BatchRequest


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class BatchWorkers:
    """Gives the batches in the order of their requests. Without a process, or if one dies, the caller makes them."""

    def __init__(self, cores: int) -> None:
        self._cores = cores
        self._processes: list[ChildProcess[Batch | None]] = []
        self._maker_of: dict[ChildProcess[Batch | None], BatchMaker] = {}  # the last one that it was sent
        self._pending: deque[tuple[BatchMaker, BatchRequest, ChildProcess[Batch | None] | None]] = deque()
        self._unwanted: dict[ChildProcess[Batch | None], int] = {}  # how many of its next answers are to be skipped

    @property
    def pending(self) -> int:
        return len(self._pending)

    @property
    def running(self) -> int:
        return len(self._processes)

    def start(self) -> None:
        """Start the processes, unless they run already or there is only one core."""
        while self._cores > 1 and self.running < self._cores:
            try:
                self._processes.append(ChildProcess(__name__, [], last_word=None))
            except OSError:
                self._cores = self.running

    def request(self, maker: BatchMaker, request: BatchRequest) -> None:
        process = None
        if self._processes:
            process = self._processes.pop(0)
            self._processes.append(process)
            if self._maker_of.get(process) is not maker:
                self._maker_of[process] = maker
                process.send(maker)
            process.send(request)
        self._pending.append((maker, request, process))

    def next_batch(self, seconds: float) -> Batch | None:
        """The batch of the oldest request, unless a process needs longer than this for it."""
        maker, request, process = self._pending[0]
        batch = None
        while process in self._processes and batch is None:
            assert process
            try:
                batch = process.receive(seconds)
            except TimeoutError:
                return None
            if batch is None:
                self._processes.remove(process)
                self._cores -= 1
                process.end()
            elif self._unwanted.get(process):
                self._unwanted[process] -= 1
                batch = None
        self._pending.popleft()
        return batch or maker(request)

    def cancel(self) -> None:
        """Forget the pending requests."""
        for _, _, process in self._pending:
            if process:
                self._unwanted[process] = self._unwanted.get(process, 0) + 1
        self._pending.clear()

    def end(self) -> None:
        """End the processes. They can be started again."""
        for process in self._processes:
            process.end()
        self._processes.clear()
        self._maker_of.clear()
        self._pending.clear()
        self._unwanted.clear()


def _serve() -> None:
    send = connect_to_parent()
    for message in requests_from_parent():
        if isinstance(message, BatchMaker):
            maker = message
        else:
            send(maker(message))


if __name__ == "__main__":
    _serve()
