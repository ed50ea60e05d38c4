"""The annealing driver for lectures and exams: cooling, threads, stop rules and progress.

Each thread runs a chain of its own. They meet every few tens of milliseconds, when the clock is
read. A few times in a run, all chains carry on from the best one's state.
"""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from math import exp
from typing import Any, Protocol

from scheduler.search.cooling import TemperatureRange
from scheduler.search.settings import Budget

ROUND_SECONDS = 0.02
FIRST_ROUND_STEPS = 500
REPEATABLE_ROUND_STEPS = 20_000
COMPLETING_SHARE = 0.2  # of the budget, at most, is spent on a first complete timetable
PATIENCE = 60  # moves for each meeting, in which the urgency of completing grows e times
WARMING = 0.85  # the power of the urgency by which the temperature rises with it
EASY_URGENCY, MOST_URGENCY = 100, 1e6
LONGEST_DEBT = 0.02  # of the run, before a chain goes back to its last complete timetable
REGROUP_SHARES = (0.4, 0.5, 0.6, 0.65, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95)

Score = tuple[int, int]  # what is owed, then the soft cost


class Search(Protocol):
    """One term, compiled. A state is a named tuple of arrays that has a `tally`."""

    total: int
    floor: Score  # no timetable can score less

    def start(self, seed: int, chain: int) -> Any: ...
    def temperatures(self, state: Any) -> TemperatureRange: ...
    def advance(self, state: Any, steps: int, temperature: float, penalty: float) -> None: ...
    def placed(self, state: Any) -> int: ...
    def cost(self, state: Any) -> int: ...
    def best(self, state: Any) -> Any: ...


def copy_of(state: Any) -> Any:
    return type(state)(*(array.copy() for array in state))


def score(state: Any) -> Score:
    return int(state.tally["owed"][0]), int(state.tally["soft"][0])


def best_score(state: Any) -> Score:
    return int(state.tally["best_owed"][0]), int(state.tally["best_soft"][0])


@dataclass
class _Chain:
    state: Any
    steps: int = FIRST_ROUND_STEPS
    urgency: float = 1  # multiplies the penalty while something is owed
    least_urgency: float = 1
    last_complete: Any = None
    complete_at: float = 0  # the share of the run at which that was held

    def adopt(self, state: Any) -> None:
        """Carry on from another timetable, with our own generator and our own best."""
        own = {name: self.state.tally[name][0] for name in ("random", "best_owed", "best_soft")}
        for name, array in self.state._asdict().items():
            if not name.startswith("best_"):
                array[...] = getattr(state, name)
        for name, value in own.items():
            self.state.tally[name] = value

    def adjust_urgency(self, owes: bool, share: float, change: float) -> None:
        """Owing a little helps a search along, unless what it lets go is hard to get back."""
        if not owes:
            self.last_complete, self.complete_at = copy_of(self.state), share
        elif self.last_complete and share - self.complete_at > LONGEST_DEBT:
            self.adopt(self.last_complete)
            self.least_urgency, self.complete_at = 4 * self.urgency, share
        wanted = self.urgency * change if owes else self.urgency / change
        self.urgency = min(max(wanted, self.least_urgency), MOST_URGENCY)


class _Annealer:
    def __init__(self, search: Search, budget: Budget, until: float) -> None:
        self.search, self.budget, self.settings, self.until = search, budget, budget.settings, until
        seed, threads = self.settings.seed, self.settings.threads
        self.chains = [_Chain(search.start(seed, index)) for index in range(threads)]

    @cached_property
    def temperatures(self) -> TemperatureRange:
        temperatures = self.search.temperatures(self.chains[0].state)
        start, end = self.settings.start_temperature, self.settings.end_temperature
        if start or end:
            return TemperatureRange(
                start or temperatures.start,
                end or min(temperatures.end, start or temperatures.end),
                temperatures.penalty,
            )
        return temperatures

    @property
    def leader(self) -> Any:
        return min((chain.state for chain in self.chains), key=best_score)

    def is_complete(self) -> bool:
        return best_score(self.leader)[0] <= self.search.floor[0]

    def owes(self, chain: _Chain) -> bool:
        return score(chain.state)[0] > self.search.floor[0]

    def is_over(self) -> bool:
        leader = self.leader
        placed, cost = self.search.placed(leader), self.search.cost(leader)
        self.budget.report(placed, self.search.total, cost, lambda: self.search.best(leader))
        if best_score(leader) <= self.search.floor or self.budget.share >= self.until:
            return True
        return (self.settings.until_complete and self.is_complete()) or self.budget.is_over()

    def run_round(self, each: Callable[..., Any], temperature: float) -> int:
        """Advance every chain, and return the moves that each made on average."""
        penalty = self.temperatures.penalty

        def advance(chain: _Chain) -> int:
            steps, began = chain.steps, time.perf_counter()
            self.search.advance(chain.state, steps, temperature, penalty * chain.urgency)
            if self.settings.iterations:
                left = self.settings.iterations - self.budget.moves // len(self.chains) - steps
                chain.steps = max(1, min(2 * steps, REPEATABLE_ROUND_STEPS, left))
            else:
                fitting = steps * ROUND_SECONDS / max(time.perf_counter() - began, 1e-6)
                chain.steps = int(min(fitting, 3 * steps)) + 1
            return steps

        made: int = sum(list(each(advance, self.chains)))
        self.budget.moves += made
        return made // len(self.chains)

    def complete(self, each: Callable[..., Any]) -> float:
        """Seek a first complete timetable, and return the urgency that it took.

        The penalty rises, and so, more slowly, does the temperature: soft costs then no longer
        keep the search from trading one unplaced meeting for another.
        """
        until = self.budget.share + COMPLETING_SHARE * (self.until - self.budget.share)
        urgency = most = 1.0
        while not self.is_complete() and not self.is_over():
            if self.budget.share >= until and not self.settings.until_complete:
                break
            for chain in self.chains:
                chain.urgency = urgency
            moves = self.run_round(each, self.temperatures.start * urgency**WARMING)
            urgency *= exp(min(1, moves / (PATIENCE * (self.search.total + 100))))
            most, urgency = max(most, urgency), urgency if urgency < MOST_URGENCY else 1
        return most

    def run(self, each: Callable[..., Any]) -> None:
        if self.settings.until_complete and not self.is_complete():
            # A large, roomy term completes in fewer moves than it takes to choose temperatures.
            for chain in self.chains:
                self.search.advance(chain.state, FIRST_ROUND_STEPS, 1, MOST_URGENCY)
            self.budget.moves += FIRST_ROUND_STEPS * len(self.chains)
        # Any cheaper, and a meeting that was hard to place would be let go again.
        least = max(1, self.complete(each) / EASY_URGENCY)
        for chain in self.chains:
            chain.least_urgency = least
            chain.adjust_urgency(self.owes(chain), 0, 1)
        began, regroups = self.budget.share, list(REGROUP_SHARES)
        while not self.is_over():
            used = self.budget.share
            share = min(1, (used - began) / (self.until - began))
            self.run_round(each, self.temperatures.temperature(share, self.settings.cooling))
            change = exp(min(1, 40 * share * (self.budget.share - used)))
            for chain in self.chains:
                chain.adjust_urgency(self.owes(chain), share, change)
            if regroups and share >= regroups[0]:
                regroups.pop(0)
                first, *others = sorted(self.chains, key=lambda chain: score(chain.state))
                for chain in others:
                    chain.adopt(first.state)
                    chain.urgency = first.urgency


def anneal(search: Search, budget: Budget, until: float = 1) -> Any:
    """The state that holds the best timetable, once the share `until` of the budget is used."""
    annealer = _Annealer(search, budget, until)
    with ThreadPoolExecutor(budget.settings.threads, "annealing") as pool:
        annealer.run(pool.map if budget.settings.threads > 1 else map)
    return annealer.leader
