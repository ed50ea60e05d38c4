"""A run's cost against time, as the coordinates of a picture."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import log1p

WIDTH, HEIGHT = 600, 160


@dataclass(frozen=True)
class Curve:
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
    top, bottom, seconds = log1p(max(costs)), log1p(min(costs)), max(budget, now, 0.01)
    steps: list[str] = []
    for time, _, cost in [*points, (now, *points[-1][1:])]:
        share = (log1p(cost) - bottom) / (top - bottom) if top > bottom else 0
        x, y = WIDTH * time / seconds, 4 + (HEIGHT - 12) * (1 - share)
        steps.append(f"H{x:.1f}V{y:.1f}" if steps else f"M0 {y:.1f}")
    line = "".join(steps)
    return Curve(line, f"{line}V{HEIGHT}H0Z", max(costs), min(costs), seconds)
