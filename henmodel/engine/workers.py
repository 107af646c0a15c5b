"""Takes the walks of a round side by side, in processes that end with the solve."""

import os
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, Executor
from contextlib import suppress
from threading import Thread
from typing import Any

from henmodel.case.network import Network
from henmodel.network.baseline import Baseline
from henmodel.refine.kernel.optimise import compile_kernel
from henmodel.refine.optimiser import Goal
from henmodel.refine.search import Walk, search


def _follow(solve_pid: int) -> None:
    """Ends this worker with the solve's process, which has no chance to do so if it is killed."""
    import psutil

    def wait() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(solve_pid).wait()
        os._exit(1)

    Thread(target=wait, daemon=True).start()


class Workers:
    """This process is one of them. Each walk gives the same networks wherever it is taken."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._others: Any = None

    def __enter__(self) -> "Workers":
        if self._count > 1:
            # Unlike the standard library's, it neither forks a solver's threads nor reruns the user's script.
            from joblib.externals.loky import ProcessPoolExecutor

            self._others = ProcessPoolExecutor(self._count - 1, initializer=_follow, initargs=(os.getpid(),))
            for _ in range(self._count - 1):
                self._others.submit(compile_kernel)
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        if self._others is not None:
            self._others.shutdown(kill_workers=failure is not None)

    def search(self, baseline: Baseline, goal: Goal, walks: Sequence[Walk]) -> Iterator[list[Network]]:
        """The networks of each walk, in the order of the walks."""
        others: Executor | None = self._others
        taken_here, sent = {}, {}
        with suppress(BrokenExecutor):
            for number, walk in enumerate(walks):
                if others is not None and number % self._count:
                    sent[number] = others.submit(search, baseline, goal, walk)
        if sent:
            taken_here = {k: search(baseline, goal, walk) for k, walk in enumerate(walks) if k not in sent}
        for number, walk in enumerate(walks):
            if number in taken_here:
                yield taken_here[number]
            # A worker that was killed, as for want of memory, must not cost the solve its networks.
            elif number in sent and not isinstance(sent[number].exception(), BrokenExecutor):
                yield sent[number].result()
            else:
                yield search(baseline, goal, walk)
