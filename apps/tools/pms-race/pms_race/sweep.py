"""Every kind of exchange, at sizes and rank counts across the range, and a chart of the ratios."""
import math
from collections.abc import Iterator, Sequence

from pms_svg import document, element, text

from .contenders import Contender, is_crowded
from .race import Point, Result, race, take_turns

RANKS = [2, 3, 4, 7, 15, 32, 64]
MAIN_PATTERNS = "halo halo-strided allreduce bcast alltoall".split()
PATTERNS = MAIN_PATTERNS + """alltoallv allgather allgatherv gather gatherv scatter scatterv
neighbours allreduce-nb reduce reduce-scatter reduce-scatterv scan exscan""".split()
SIZES = {8: "8", 64: "64", 512: "512", 4096: "4K", 2**15: "32K", 2**18: "256K", 2**21: "2M",
         2**24: "16M"}
# A point is left out if its buffers would take more, and so most of the sweep's time.
MOST_BYTES_IF_MAIN, MOST_BYTES = 8 * 2**30, 2**29
PAR = 0.95
CLEARLY_AHEAD = 1.15
CLOSE_PEER, HOPELESS = 1.5, 20  # Times the best peer's time.
POINTS_IN_A_TURN = 12

CELL_WIDTH, CELL_HEIGHT, MARGIN, HEADING = 34, 19, 32, 44
PANELS_ACROSS = 4


def fits(ranks: int, pattern: str, size: int) -> bool:
    has_block_for_each = any(word in pattern for word in ("gather", "scatter", "alltoall"))
    blocks = ranks if has_block_for_each else {"halo-strided": 4, "neighbours": 4}.get(pattern, 1)
    most = MOST_BYTES_IF_MAIN if pattern in MAIN_PATTERNS else MOST_BYTES
    return 2 * ranks * blocks * size <= most


def is_close(point: Point) -> bool:
    return any((result.ratio() or 0) < CLEARLY_AHEAD for result in point.results())


def fit_peers(field: Sequence[Contender], ranks: int) -> set[int]:
    """Leaves out those that take a time slice for each message, and would take hours."""
    if not is_crowded(ranks):
        return set(range(len(field)))
    result = race(field, 1, ranks, ["halo"], ["--glance"])[0].results()[0]
    best = result.best_peer() or math.inf
    return {number for number, cost in enumerate(result.costs())
            if number == 0 or (cost is not None and cost < HOPELESS * best)}


def sweep(field: Sequence[Contender], rounds: int, counts: Sequence[int],
          options: Sequence[str] = ()) -> Iterator[Point]:
    """Each point has one turn. Those that are close or behind are then measured afresh."""
    for ranks in counts:
        patterns = [f"{pattern}:{size}" for pattern in PATTERNS for size in SIZES
                    if fits(ranks, pattern, size)]
        points = {pattern: Point(field, ranks, pattern) for pattern in patterns}
        fit = fit_peers(field, ranks)
        for point in points.values():
            point.racing &= fit
        take_turns(field, 1, list(points.values()), ["--glance", *options])
        close = [point.again(CLOSE_PEER) for point in points.values() if is_close(point)]
        # A few ranks are quick to run, and their times depend most on where the cores lie.
        turns = rounds if ranks > 4 else 2 * rounds + 1
        # Short turns keep the libraries close in time.
        for first in range(0, len(close), POINTS_IN_A_TURN):
            take_turns(field, turns, close[first:first + POINTS_IN_A_TURN], ["--brief", *options])
        yield from (points | {point.pattern: point for point in close}).values()


def cell(x: int, y: int, ratio: float) -> str:
    depth = min(1.0, max(0.0, math.log2(ratio) / 3))
    fill = f"hsl(205,70%,{96 - 56 * depth:.0f}%)" if ratio >= PAR else "#f5b87f"
    return (element("rect", x=x, y=y, width=CELL_WIDTH - 1, height=CELL_HEIGHT - 1, fill=fill)
            + text(x + CELL_WIDTH / 2, y + 13, f"{ratio:.{2 if ratio < 1 else 1}f}",
                   fill="white" if depth > 0.7 else "black"))


def chart(results: Sequence[Result]) -> str:
    """Where a point has been measured at two distances, it shows the lower ratio."""
    ratios = {(result.ranks, result.pattern): result.ratio()
              for result in sorted(results, key=lambda result: -(result.ratio() or math.inf))}
    counts = sorted({result.ranks for result in results})
    across, down = MARGIN + len(SIZES) * CELL_WIDTH, HEADING + len(counts) * CELL_HEIGHT
    down = max(down, 140) + 4
    width, height = PANELS_ACROSS * across + 8, (len(PATTERNS) // PANELS_ACROSS + 1) * down

    def corner(panel: int) -> tuple[int, int]:
        return (panel % PANELS_ACROSS * across + MARGIN,
                panel // PANELS_ACROSS * down + HEADING)

    parts = []
    for panel, pattern in enumerate(PATTERNS):
        left, top = corner(panel)
        parts.append(text(left, top - 22, pattern, text_anchor="start", font_weight="bold")
                     + "".join(text(left + (column + 0.5) * CELL_WIDTH, top - 5, label)
                               for column, label in enumerate(SIZES.values())))
        for row, ranks in enumerate(counts):
            y = top + row * CELL_HEIGHT
            parts.append(text(left - 5, y + 13, ranks, text_anchor="end") + "".join(
                cell(left + column * CELL_WIDTH, y, ratio) for column, size in enumerate(SIZES)
                if (ratio := ratios.get((ranks, f"{pattern}:{size}")))))
    left, top = corner(len(PATTERNS))
    legend = ["Times as fast as the fastest peer.", "Rows are ranks, and columns bytes.",
              f"Orange is below {PAR}.", "A blank would take too much memory."]
    parts += [text(left, top + 18 * line, words, text_anchor="start", font_size=13)
              for line, words in enumerate(legend)]
    return document(width, height, parts, font_size=11, text_anchor="middle")
