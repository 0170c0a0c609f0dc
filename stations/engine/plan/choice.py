"""The choice of designs that serves the most people: a greedy answer first, which HiGHS improves and bounds."""

import heapq
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from mvdds_ops.errors import InputError

GAP = 0.005
TIME_LIMIT_S = 120


@dataclass(frozen=True)
class Option:
    """One design. At most one is taken from each `place`, which two records of one tower share."""

    tower: str
    place: int
    serves: np.ndarray
    cost: float = 1.0


@dataclass(frozen=True)
class Choice:
    """`taken` has each option's index with the people that it adds, most first. No choice adds more than `bound`."""

    taken: list[tuple[int, int]]
    bound: int

    @property
    def people(self) -> int:
        return sum(added for _, added in self.taken)


class Chooser:
    """`people` has 0 for each point that an existing site already serves."""

    def __init__(self, options: Sequence[Option], people: np.ndarray, pinned: Collection[str] = ()) -> None:
        self.options, self.pinned = options, set(pinned)
        # Points that the same options serve become one row of the problem.
        marks, draw = np.zeros(len(people), dtype=np.uint64), np.random.default_rng(1)
        for option in options:
            marks[option.serves] += draw.integers(1, 2**63, dtype=np.uint64)
        marks[people <= 0] = 0
        kinds, group = np.unique(marks, return_inverse=True)
        self.weights = np.bincount(group, people) * (kinds > 0)
        self.groups = [
            (each := np.unique(group[option.serves]))[self.weights[each] > 0].astype(np.int32) for option in options
        ]

    def _in_order(
        self, among: Collection[int], allowance: float = np.inf, first: Collection[int] = ()
    ) -> list[tuple[int, int]]:
        """Greedily, by people added for the cost. A gain only falls, so most need not be worked out again."""
        left, taken, places = self.weights.copy(), [], set()
        heap = [(index not in first, -np.inf, index) for index in among]
        heapq.heapify(heap)
        while heap:
            later, _, index = heapq.heappop(heap)
            option, gain = self.options[index], left[self.groups[index]].sum()
            if option.place in places or option.cost > allowance + 1e-6:
                continue
            if heap and (entry := (later, -gain / max(option.cost, 1e-6), index)) > heap[0]:
                heapq.heappush(heap, entry)
                continue
            left[self.groups[index]], allowance = 0, allowance - option.cost
            places.add(option.place)
            taken.append((index, int(gain)))
        return taken

    def greedy(self, allowance: float = np.inf) -> list[tuple[int, int]]:
        pins = {index for index, option in enumerate(self.options) if option.tower in self.pinned}
        taken = self._in_order(range(len(self.options)), allowance, pins)
        if missed := self.pinned - {self.options[index].tower for index, _ in taken}:
            raise InputError(f"{min(missed)} cannot be pinned. It is rejected or barred, or the pins do not all fit.")
        return taken

    def _solved(self, start: list[int], allowance: float) -> tuple[list[int], float]:
        """Maximize the weights of y, where y <= the sum of the x that serve it."""
        import highspy

        count, rows = len(self.options), len(self.weights)
        places = {place: rows + 1 + at for at, place in enumerate({option.place for option in self.options})}
        pinned = {places[option.place]: option.tower for option in self.options if option.tower in self.pinned}
        model, matrix = highspy.HighsLp(), highspy.HighsSparseMatrix()
        indices = [
            np.r_[groups, rows, places[option.place]] for groups, option in zip(self.groups, self.options, strict=True)
        ]
        values = [
            np.r_[-np.ones(len(groups)), option.cost, 1]
            for groups, option in zip(self.groups, self.options, strict=True)
        ]
        matrix.start_ = np.cumsum([0, *map(len, indices), *[1] * rows])
        matrix.index_, matrix.value_ = (
            np.concatenate([*indices, np.arange(rows)]),
            np.concatenate([*values, np.ones(rows)]),
        )
        model.num_col_, model.num_row_, model.a_matrix_ = count + rows, rows + 1 + len(places), matrix
        model.sense_, model.col_cost_ = highspy.ObjSense.kMaximize, np.r_[np.zeros(count), self.weights]
        allowed = [pinned.get(places[option.place], option.tower) == option.tower for option in self.options]
        model.col_lower_, model.col_upper_ = np.zeros(count + rows), np.r_[allowed, np.ones(rows)]
        model.row_lower_ = np.r_[np.full(rows + 1, -np.inf), [row in pinned for row in places.values()]]
        model.row_upper_ = np.r_[np.zeros(rows), allowance, np.ones(len(places))]
        model.integrality_ = [highspy.HighsVarType.kInteger] * count + [highspy.HighsVarType.kContinuous] * rows
        solver, first = highspy.Highs(), highspy.HighsSolution()
        for name, value in {"output_flag": False, "mip_rel_gap": GAP, "time_limit": float(TIME_LIMIT_S)}.items():
            solver.setOptionValue(name, value)
        solver.passModel(model)
        known = np.zeros(count + rows)
        known[[*start, *(count + group for index in start for group in self.groups[index].tolist())]] = 1
        first.col_value = known
        solver.setSolution(first)
        solver.run()
        found = np.flatnonzero(np.array(solver.getSolution().col_value[:count]) > 0.5).tolist()
        return found or start, solver.getInfo().mip_dual_bound

    def most_for(self, allowance: float) -> Choice:
        """Within a total cost. With every cost 1, that is a number of sites."""
        start = [index for index, _ in self.greedy(allowance)]
        if not start or not self.weights.any():
            return Choice(self._in_order(start), 0)
        found, bound = self._solved(start, allowance)
        taken = max(self._in_order(found), self._in_order(start), key=lambda each: sum(gain for _, gain in each))
        # A cheap option may have come first, and left a dear one with nothing to add.
        taken = [(index, gain) for index, gain in taken if gain or self.options[index].tower in self.pinned]
        return Choice(taken, max(int(min(bound + 1e-3, self.weights.sum())), sum(gain for _, gain in taken)))

    def fewest_for(self, people: float) -> Choice:
        """Every cost must be 1. If no choice reaches that many people, the one that comes nearest."""
        gains = np.cumsum([0, *(gain for _, gain in self.greedy())])
        best = self.most_for(max(min(int(np.searchsorted(gains, people)), len(gains) - 1), len(self.pinned)))
        while best.people >= people and len(best.taken) > len(self.pinned):
            if (fewer := self.most_for(len(best.taken) - 1)).people < people:
                break
            best = fewer
        return best

    def exactly(self, count: int) -> Choice:
        """For the benchmark of sites per million, which counts a site that adds no one."""
        best = self.most_for(count)
        taken = [index for index, _ in best.taken]
        return Choice(self._in_order(range(len(self.options)), count, taken), best.bound)
