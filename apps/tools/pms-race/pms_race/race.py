"""The libraries take turns, and their medians are compared.

On 2 ranks, only figures that were taken at the same distance between the cores are compared.
"""
import contextlib
import copy
import statistics
import subprocess
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from .contenders import Contender, Figure, is_crowded

SAME_DISTANCE = 1.6  # Within this factor.
OUTCLASSED = 2.5  # Times the best peer's time.


@dataclass
class Result:
    ranks: int
    pattern: str
    unit: str
    medians: list[float | None]  # Ours first.
    line_ns: float = 0

    def costs(self) -> list[float | None]:
        """Figures of which the lower is the better."""
        return [100 - median if median is not None and self.unit == "hid%" else median
                for median in self.medians]

    def best_peer(self) -> float | None:
        return min((cost for cost in self.costs()[1:] if cost is not None), default=None)

    def ratio(self) -> float | None:
        ours, best = self.costs()[0], self.best_peer()
        return best / ours if ours and best is not None else None


def is_near(figure: Figure, line_ns: float) -> bool:
    return line_ns / SAME_DISTANCE <= figure.line_ns <= line_ns * SAME_DISTANCE


class Point:
    """The figures of one pattern on one number of ranks."""

    def __init__(self, field: Sequence[Contender], ranks: int, pattern: str) -> None:
        self.ranks, self.pattern = ranks, pattern
        self.figures: list[list[Figure]] = [[] for _ in field]
        self.racing = {number for number, contender in enumerate(field)
                       if contender.shares_cores or not is_crowded(ranks)}

    def distances(self) -> list[float]:
        """The commonest first."""
        left, found = [figure for figures in self.figures for figure in figures], []
        while left:
            found.append(statistics.median_low(figure.line_ns for figure in left))
            left = [figure for figure in left if not is_near(figure, found[-1])]
        return found

    def values(self, number: int, line_ns: float) -> list[float]:
        return [figure.value for figure in self.figures[number] if is_near(figure, line_ns)]

    def result(self, line_ns: float) -> Result:
        values = [self.values(number, line_ns) for number in range(len(self.figures))]
        return Result(self.ranks, self.pattern, self.figures[0][0].unit,
                      [statistics.median(each) if each else None for each in values], line_ns)

    def results(self) -> list[Result]:
        """One for each distance at which all that are still racing have been seen, if any."""
        distances = self.distances()
        whole = [line_ns for line_ns in distances
                 if all(self.values(number, line_ns) for number in self.racing)]
        return [self.result(line_ns) for line_ns in whole or distances[:1]]

    def drop_peers_beyond(self, factor: float) -> None:
        """Those that take so many times as long as the best one get no more turns."""
        result = self.result(self.distances()[0])
        if (best := result.best_peer()) is not None:
            self.racing -= {number for number, cost in enumerate(result.costs())
                            if number and cost is not None and cost > factor * best}

    def again(self, factor: float) -> "Point":
        """The same point with no figures, and only the peers within that factor of the best."""
        self.drop_peers_beyond(factor)
        fresh = copy.deepcopy(self)
        fresh.figures = [[] for _ in self.figures]
        return fresh

    def lacks_turns(self, number: int, rounds: int) -> bool:
        """Whether a library has had too few at the commonest distance."""
        return len(self.values(number, self.distances()[0])) < (rounds + 1) // 2


def take_turns(field: Sequence[Contender], rounds: int, points: Sequence[Point],
               options: Sequence[str]) -> None:
    """The points have the same number of ranks."""
    ranks = points[0].ranks
    if ranks == 2 and not is_crowded(ranks):
        options = [*options, "--distance"]
    for turn in range(3 * rounds):
        for number, contender in enumerate(field):
            due = [point for point in points if number in point.racing
                   and (turn < rounds or point.lacks_turns(number, rounds))]
            if due:
                figures = contender.measure(ranks, [*options, *(point.pattern for point in due)])
                for point, figure in zip(due, figures):
                    point.figures[number].append(figure)
        for point in points:
            point.drop_peers_beyond(OUTCLASSED)


def race(field: Sequence[Contender], rounds: int, ranks: int, patterns: Sequence[str],
         options: Sequence[str] = ()) -> list[Point]:
    points = [Point(field, ranks, pattern) for pattern in patterns]
    take_turns(field, rounds, points, options)
    return points


@contextlib.contextmanager
def busy_processes(count: int) -> Iterator[None]:
    """They end by themselves if this process is killed."""
    loop = "while kill -0 $PPID; do for ((i = 0; i < 100000; ++i)); do :; done; done"
    with contextlib.ExitStack() as stack:
        for _ in range(count):
            stack.callback(stack.enter_context(subprocess.Popen(["bash", "-c", loop])).kill)
        yield
