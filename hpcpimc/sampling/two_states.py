"""Finds a cluster's solid and liquid state in equilibration, and fills the barrier between them."""

import math
from collections.abc import Mapping

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.actions.states import StateUmbrella
from hpcpimc.kernels.move import Move
from hpcpimc.kernels.moves.filtered import UmbrellaFilter
from hpcpimc.observables.switches import HIGHEST, SHORTEST_SEARCH
from hpcpimc.sampling.bias import Bias
from hpcpimc.sampling.moves.base import MoveDescription
from hpcpimc.sampling.start import SIDES
from hpcpimc.sampling.temperature_state import TemperatureState
from hpcpimc.sampling.tuning import TUNING_SWEEPS

NODES = np.linspace(0, HIGHEST, 51)
WINDOW = 26.0  # the time over which a path is averaged, times the pair's frequency
GAP, HALF_WIDTH = 1.345, 0.27  # between the first two shells of neighbours, in their spacing
ROUNDS = 40  # of learning
RECENCY = 2  # a round counts as this power of its number, so that the starts are forgotten
UNFOLDING = 150  # sweeps after a start. A round that begins within them is not counted.
FEWEST_VISITS = 0.003  # of a state's node, over all visits
UNSEEN = 0.01  # of the most visits: each node gets so many more, lest an empty one seem endless
SHALLOWEST, DEEPEST = 0.6, 8.0  # a barrier, and the most of one that is filled, in ln(probability)
ESTABLISHED = 5  # rounds with a barrier. Its depth is noisy, so it is then kept if it seems gone.
OVERFILL = 0.8  # the error of the shares arises on the barrier, so that gets more of the time
RAREST = math.log(3)  # the rarer state is raised to within this of the other
WORM_EFFORT = 2  # near freezing, exchange cycles are slow to tie and untie, as a switch needs


class TwoStates(Bias):
    """Each walker tries both generated starts before its own, and the replicas pool their visits.

    They do so in rounds. From the visits of all rounds, and the weights that each had, follows the
    probability of each fluidity (Ferrenberg and Swendsen's multiple histograms). A ladder only
    learns where the states lie, and leaves the crossing to its swaps.
    """

    optional = ("search/recent", "search/lowest", "search/highest")

    def __init__(self, job: Job, state: TemperatureState, inner: Action) -> None:
        self._job, scales, self.pooling = job, job.scales, _round_of(job)
        self._heights, self._marks, self.visits, switches, self._seen, self._recent, *search = (
            state.fields[name] for name in self.sizes(job)
        )
        self._lowest, self._highest, favours = search
        self._lowest[:] = HIGHEST
        self._favours = favours.reshape(-1, len(NODES))  # exp(-heights), by round
        self.heights = np.empty(0)  # a swap meets no weight
        window = round(WINDOW / scales.pair_frequency * job.temperatures[0] * job.path.layers)
        shell = GAP * scales.spacing, HALF_WIDTH * scales.spacing
        self.action = self._umbrella = StateUmbrella(
            inner, window, *shell, HIGHEST, self._heights, self._marks, self.visits, switches
        )

    @staticmethod
    def sizes(job: Job) -> dict[str, int]:
        if not job.sampling.two_states:
            return {}
        nodes, rounds = len(NODES), 0 if job.tempers else job.run.equilibration // _round_of(job)
        sizes = {"states/heights": nodes, "states/marks": 3, "states/visits": nodes}
        return sizes | {
            "states/switches": 1,
            "search/seen": nodes,
            "search/recent": nodes,
            "search/lowest": len(SIDES),
            "search/highest": len(SIDES),
            "search/favours": rounds * nodes,
        }

    @staticmethod
    def detours(job: Job, replica: int) -> dict[int, str | None]:
        if job.run.equilibration < SHORTEST_SEARCH:
            return {}
        stay = ROUNDS // 5 * _round_of(job)
        return {0: SIDES[replica % 2], stay: SIDES[1 - replica % 2], 2 * stay: None}

    def wrap(self, kernels: list[Move]) -> list[Move]:
        return kernels if self._job.tempers else [UmbrellaFilter(kernels, self._umbrella)]

    def adapt(self, done: int, pooled: Array, moves: Mapping[str, MoveDescription]) -> None:
        starts = self.detours(self._job, 0)
        if (
            pooled.size
            and starts
            and not any(0 <= done - self.pooling - at < UNFOLDING for at in starts)
        ):
            self._learn(pooled, done // self.pooling - 1)
            self._note_range(sum(at < done for at in starts) - 1)
        if pooled.size:
            self.visits[:] = 0
        for move in moves.values():
            slow = move.role == "permutation" and not self._job.tempers
            move.effort = WORM_EFFORT if slow else 1

    def memory(self) -> dict[str, Array]:
        return {"settled": np.array(self._umbrella.settled)}

    def recall(self, memory: Mapping[str, Array]) -> None:
        self._umbrella.settled = float(memory["settled"])

    def _note_range(self, detour: int) -> None:
        """Keep the extremes of this walker's mean fluidity in a round, to show if it stuck."""
        if detour < len(SIDES):
            mean = np.average(NODES, weights=self.visits)
            self._lowest[detour] = min(self._lowest[detour], mean)
            self._highest[detour] = max(self._highest[detour], mean)

    def _learn(self, visits: Array, index: int) -> None:
        self._seen += visits
        if self._job.tempers:
            self._marks[:], _ = find_barrier(self._seen, self._seen, np.ones(len(NODES)))
            return
        self._favours[index] = np.exp(-self._heights)
        self._recent += visits * (index + 1) ** RECENCY
        (rounds,) = np.nonzero(self._favours.any(axis=1))
        favours, exposure = self._favours[rounds], np.ones(len(NODES))
        shares = self._recent / self._recent.sum()
        for _ in range(200):
            totals = np.sum(favours * shares / exposure, axis=1, keepdims=True)
            exposure = np.average(favours / totals, axis=0, weights=(rounds + 1) ** RECENCY)
        marks, heights = find_barrier(self._seen, self._recent, exposure)
        if marks.any() or np.sum(favours.max(axis=1) > 1) < ESTABLISHED:
            self._marks[:], self._heights[:] = marks, heights


def _round_of(job: Job) -> int:
    return max(1, job.run.equilibration // (ROUNDS * TUNING_SWEEPS)) * TUNING_SWEEPS


def find_barrier(seen: Array, counted: Array, exposure: Array) -> tuple[Array, Array]:
    """The marks of the two states, and the heights that fill the dip between them; or zeros.

    A node's `exposure` is what would have been `counted` of it for each unit of its probability.
    A state may lie only where much was `seen`.
    The dip is measured from the chord that spans it, so a shoulder counts as well as a peak. The
    heights fill it to a little above that chord, and so need no knowledge of its slope.
    """
    logs = np.log(_smoothed((counted + UNSEEN * counted.max()) / exposure))
    known = np.flatnonzero(seen >= FEWEST_VISITS * seen.sum())
    chords = [(a, b) for a in known for b in known if b > a + 1]
    dips = [np.linspace(logs[a], logs[b], b - a + 1) - logs[a : b + 1] for a, b in chords]
    best = max(range(len(dips)), key=lambda n: dips[n].max(), default=None)
    if best is None or dips[best].max() < SHALLOWEST:
        return np.zeros(3), np.zeros(len(NODES))
    (a, b), dip = chords[best], dips[best]
    lift = min(max(abs(logs[a] - logs[b]) - RAREST, 0), DEEPEST)
    lifts = np.linspace(0, lift, len(dip))[:: -1 if logs[a] < logs[b] else 1]
    filling = np.minimum(dip, DEEPEST) + OVERFILL * dip / dip.max()
    heights = np.interp(NODES, NODES[a : b + 1], -filling - lifts)
    middle = np.average(NODES[a : b + 1], weights=np.maximum(dip, 0) ** 2)
    return np.array([max(NODES[a], NODES[1] / 2), middle, NODES[b]]), heights


def _smoothed(values: Array) -> Array:
    padded = np.pad(values, 1, mode="edge")
    return np.asarray((padded[:-2] + 2 * values + padded[2:]) / 4)
