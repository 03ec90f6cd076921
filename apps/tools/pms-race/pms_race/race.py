"""The libraries take turns, and their medians are compared."""
import contextlib
import os
import statistics
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .contenders import Contender


@dataclass
class Result:
    ranks: int
    pattern: str
    unit: str
    medians: list[float]  # Ours first.

    def ratio(self) -> float | None:
        return min(self.medians[1:]) / self.medians[0] if self.medians[0] > 0 else None


def race(field: Sequence[Contender], rounds: int, ranks: int, patterns: Sequence[str],
         options: Sequence[str] = ()) -> list[Result]:
    crowded = ranks > len(os.sched_getaffinity(0))
    starters = [contender for contender in field if contender.shares_cores or not crowded]
    turns = [[starter.measure(ranks, [*options, *patterns]) for starter in starters]
             for _ in range(rounds)]
    return [Result(ranks, pattern, turns[0][0][row][1],
                   [statistics.median(figures[row][0] for figures in runs) for runs in zip(*turns)])
            for row, pattern in enumerate(patterns)]


@contextlib.contextmanager
def busy_processes(count: int) -> Iterator[None]:
    """They end by themselves if this process is killed."""
    loop = "while kill -0 $PPID; do for ((i = 0; i < 100000; ++i)); do :; done; done"
    with contextlib.ExitStack() as stack:
        for _ in range(count):
            stack.callback(stack.enter_context(subprocess.Popen(["bash", "-c", loop])).kill)
        yield
