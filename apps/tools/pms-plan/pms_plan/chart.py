"""A chart of a few curves, as SVG that stands alone."""
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pms_svg import document, element, text

WIDTH, HEIGHT = 640, 400
LEFT, RIGHT, TOP, BOTTOM = 70, 615, 60, 345
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000"]

Point = tuple[float, float, float]  # x, y, and the error of y.


@dataclass
class Axis:
    low: float
    high: float
    start: int
    end: int
    logarithmic: bool = False

    def __post_init__(self) -> None:
        self.high = self.high if self.high > self.low else self.low + abs(self.low) + 1

    def place(self, value: float) -> float:
        low, high, at = (math.log(x) if self.logarithmic else x
                         for x in (self.low, self.high, value))
        share = 0.03 + 0.94 * (at - low) / (high - low)
        return round(self.start + (self.end - self.start) * share, 1)

    def ticks(self) -> list[float]:
        if self.logarithmic:
            return [10.0**power for power in range(-20, 20) if self.low <= 10.0**power <= self.high]
        rough = (self.high - self.low) / 7
        step = min(step for digit in (1, 2, 5, 10)
                   if (step := digit * 10.0 ** math.floor(math.log10(rough))) >= rough)
        return [step * count
                for count in range(math.ceil(self.low / step), math.floor(self.high / step) + 1)]


def chart(title: str, x_label: str, y_label: str, curves: Mapping[str, Sequence[Point]],
          logarithmic: bool = False) -> str:
    """The y axis includes zero. With `logarithmic`, the x axis is."""
    points = [point for curve in curves.values() for point in curve]
    across = Axis(min(x for x, _, _ in points), max(x for x, _, _ in points), LEFT, RIGHT,
                  logarithmic)
    up = Axis(min(0, *(y - error for _, y, error in points)),
              max(y + error for _, y, error in points), BOTTOM, TOP)
    parts = [text(LEFT, 24, title, text_anchor="start", font_weight="bold"),
             text((LEFT + RIGHT) / 2, HEIGHT - 12, x_label),
             text(-(TOP + BOTTOM) / 2, 20, y_label, transform="rotate(-90)")]
    for tick in across.ticks():
        parts += [element("path", d=f"M{across.place(tick)} {TOP}V{BOTTOM}", stroke="#ddd"),
                  text(across.place(tick), BOTTOM + 18, f"{tick:g}")]
    for tick in up.ticks():
        parts += [element("path", d=f"M{LEFT} {up.place(tick)}H{RIGHT}", stroke="#ddd"),
                  text(LEFT - 6, up.place(tick) + 4, f"{tick:g}", text_anchor="end")]
    for number, (name, curve) in enumerate(curves.items()):
        colour = COLOURS[number % len(COLOURS)]
        line = " ".join(f"{across.place(x)},{up.place(y)}" for x, y, _ in curve)
        bars = "".join(f"M{across.place(x)} {up.place(y - error)}V{up.place(y + error)}"
                       for x, y, error in curve if error)
        marks = [element("path", d=bars), element("polyline", points=line, fill="none"),
                 *(element("circle", cx=across.place(x), cy=up.place(y), r=2) for x, y, _ in curve)]
        parts += [element("g", "".join(marks), stroke=colour, fill=colour),
                  text(LEFT + number * (RIGHT - LEFT) // max(4, len(curves)), 48, name,
                       text_anchor="start", fill=colour)]
    return document(WIDTH, HEIGHT, parts, font_size=13, text_anchor="middle")
