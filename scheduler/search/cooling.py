"""The temperature at each moment of a run, and how a trial cooling finds a good schedule."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

TRIAL_RATIO = 1.5  # between one temperature of a trial and the next
COLDEST = 0.2  # at which a move that costs 1 is all but never accepted
WARM_SHARE = 0.65  # of the way from a trial's last cost up to its first
STEEP_DROP = 0.1  # of the last cost, in one step of the trial
SLOWEST_TO_FASTEST = 20  # the most by which the time spent on two steps may differ


@dataclass(frozen=True)
class TemperatureRange:
    """The first and last temperature, and the first price of each unit that is owed.

    `pace` has the share of the run at which each of some equal steps of the cooling is reached.
    """

    start: float
    end: float
    penalty: float
    pace: tuple[float, ...] = (0, 1)

    def temperature(self, share: float, cooling: str) -> float:
        """The temperature once this share of the run has passed."""
        if cooling == "linear":
            return self.start + (self.end - self.start) * share
        cooled = np.interp(share, self.pace, np.linspace(0, 1, len(self.pace)))
        return float(self.start * (self.end / self.start) ** cooled)


def temperatures_by_trial(hottest: float, cost_at: Callable[[float], int]) -> TemperatureRange:
    """Start where a quick cooling's cost has begun to fall, and linger where it falls fastest."""
    steps = int(np.log(max(hottest, 1) / COLDEST) / np.log(TRIAL_RATIO))
    temperatures = COLDEST * TRIAL_RATIO ** np.arange(steps, -1, -1)
    costs = np.minimum.accumulate([cost_at(temperature) for temperature in temperatures])
    warm_cost = np.interp(WARM_SHARE, (0, 1), costs[[-1, 0]])
    first = min(int(np.argmax(costs <= warm_cost)), steps - 1)
    drops = -np.gradient(costs)[first:-1] / (STEEP_DROP * max(1, costs[-1]))
    stays = np.clip(drops, 1 / SLOWEST_TO_FASTEST, 1)
    pace = (0, *(stays.cumsum() / stays.sum()))
    return TemperatureRange(float(temperatures[first]), COLDEST, penalty=0, pace=pace)
