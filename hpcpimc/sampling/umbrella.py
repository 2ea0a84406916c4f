"""The weights of multicanonical sampling, and how equilibration learns them."""

from collections.abc import Mapping

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.job.spec import Job
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.actions.reweighting import Umbrella
from hpcpimc.sampling.bias import Bias
from hpcpimc.sampling.moves.base import MoveDescription
from hpcpimc.sampling.temperature_state import TemperatureState

FIRST_GAIN = 0.25
FLAT = 0.2  # the fewest visits of a node, over the mean


class WangLandau(Bias):
    """Wang and Landau's scheme: visits raise the umbrella, until all nodes get their share.

    The gain then halves, down to nodes / sweeps, which averages the noise away at the best rate
    (Belardinelli and Pereyra). All of its state belongs to the temperature.
    """

    def __init__(self, job: Job, state: TemperatureState, inner: Action) -> None:
        keys = job.sampling.multicanonical
        assert keys
        self.heights, self._visits, self._stage, self._gain = (
            state.fields[name] for name in self.sizes(job)
        )
        self._gain[...] = FIRST_GAIN
        self._nodes = np.linspace(*keys.range, keys.nodes)
        self._umbrella = Umbrella(inner, keys.axis_index, *keys.range, self.heights, self._visits)
        self.action = self._umbrella

    @staticmethod
    def sizes(job: Job) -> dict[str, int]:
        if not (keys := job.sampling.multicanonical):
            return {}
        names = ("umbrella/heights", "umbrella/visits", "umbrella/stage")
        return dict.fromkeys(names, keys.nodes) | {"umbrella/gain": 1}

    def adapt(self, done: int, pooled: Array, moves: Mapping[str, MoveDescription]) -> None:
        """Take in the visits since the last call. The weights keep a mean of about one."""
        self.heights += self._gain * self._visits
        highest = self.heights.max()
        self.heights -= highest + np.log(np.mean(np.exp(self.heights - highest)))
        self._stage += self._visits
        if self._stage.min() > FLAT * self._stage.mean():
            self._gain[...] = min(FIRST_GAIN, max(self._gain / 2, len(self._nodes) / done))
            self._stage[:] = 0
        self._visits[:] = 0

    def excess(self, heights: Array) -> float:
        return float(np.interp(self._umbrella.coordinate, self._nodes, heights - self.heights))
