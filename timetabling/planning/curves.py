"""A run's cost against time, as the coordinates of a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log1p

WIDTH = 600
HEIGHT = 160
TOP_MARGIN = 4
BOTTOM_MARGIN = 8
LEAST_SECONDS = 0.01  # so that the time axis has a length


@dataclass(frozen=True)
class Curve:
    """`line` and `area` are SVG paths. The others label the axes."""

    line: str
    area: str
    highest: int
    lowest: int
    seconds: float


def draw_curve(points: Sequence[Sequence[float]], now: float, budget: float) -> Curve | None:
    """The cost is on a logarithmic scale, where late, small gains still show."""
    if not points:
        return None
    costs = [int(cost) for _, _, cost in points]
    top = log1p(max(costs))
    bottom = log1p(min(costs))
    seconds = max(budget, now, LEAST_SECONDS)
    steps: list[str] = []
    for time, _, cost in [*points, (now, *points[-1][1:])]:
        share = (log1p(cost) - bottom) / (top - bottom) if top > bottom else 0
        x = WIDTH * time / seconds
        y = TOP_MARGIN + (HEIGHT - TOP_MARGIN - BOTTOM_MARGIN) * (1 - share)
        steps.append(f"H{x:.1f}V{y:.1f}" if steps else f"M0 {y:.1f}")
    line = "".join(steps)
    return Curve(line, f"{line}V{HEIGHT}H0Z", max(costs), min(costs), seconds)
