"""One configuration with its own random stream, at whichever temperature it now holds."""

from array import array
from collections.abc import Iterator, Mapping

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.move import Move
from hpcpimc.kernels.random import Random
from hpcpimc.kernels.sampler import Sampler
from hpcpimc.sampling import tuning
from hpcpimc.sampling.blocks import Schedule, schedules
from hpcpimc.sampling.engine import Engine
from hpcpimc.sampling.moves import moves_of
from hpcpimc.sampling.start import start_positions
from hpcpimc.sampling.temperature_state import TemperatureState
from hpcpimc.sampling.umbrella import WangLandau


class Walker:
    """`level` is the index of its temperature. `heading` is 1 if it was last at the coldest,
    -1 if it has since reached the hottest, and 0 before either."""

    def __init__(self, engine: Engine, index: int) -> None:
        self.job = job = engine.job
        self.engine = engine
        self.index = index
        self.replica, self.level = divmod(index, len(job.temperatures))
        self.heading = self.round_trips = 0
        self._seeds = np.random.SeedSequence(
            job.run.seed, spawn_key=(job.stream, self.replica, self.level)
        )
        self.random = random = Random(self._seeds)
        measurements, umbrella = engine.measurements, job.sampling.multicanonical
        self.moves = moves_of(job)
        self.temperature_state = state = TemperatureState(
            self.moves, umbrella.nodes if umbrella else 0, **measurements.widths
        )
        action = engine.builder.new_action()
        self.umbrella = WangLandau(umbrella, state, action) if umbrella else None
        action = self.umbrella.action if self.umbrella else action
        self.paths = action.paths
        self.sampler = Sampler(
            engine.new_snapshot(action, random),
            list(self._kernels(action)),
            measurements.scalars,
            measurements.curves,
        )
        self._series = {
            kind: _Series(schedule, state.fields[f"sums/{kind}"])
            for kind, schedule in schedules(job).items()
        }

    def _kernels(self, action: Action) -> Iterator[Move]:
        settings, counts = self.temperature_state.settings, self.temperature_state.counts
        for name, move in self.moves.items():
            kernel = move.kernel(action, self.random, move.kind, settings[name], counts[name])
            move.prepare(kernel, self.engine.measurements)
            yield kernel

    @property
    def temperature(self) -> float:
        return self.job.temperatures[self.level]

    def begin(self, start: Array | None) -> None:
        """Put every bead of a particle on one point; the first sweeps unfold the paths."""
        random = np.random.default_rng(self._seeds.spawn(1)[0])
        points = start_positions(self.job, self.temperature, random) if start is None else start
        self.sampler.place(points, self.paths.links(), self.paths.images(), 1 / self.temperature)
        tuning.begin(self.job, self.moves.values(), self.temperature)

    def tune(self, done: int) -> None:
        """Adapt the moves to the last few sweeps of equilibration, of which `done` are made."""
        tuning.adapt(self.job, list(self.moves.values()), done)
        if self.umbrella:
            self.umbrella.adapt(done)
            self.sampler.unload()
        self.temperature_state.clear_counts()

    def move_to(self, level: int) -> None:
        """Complete a swap. The `temperature_state` has become that of the new temperature."""
        self.sampler.accept_stretch()
        self.level = level
        if self.umbrella:
            self.sampler.unload()

    def sample(self, first: int, last: int) -> None:
        """Make the measured sweeps from index `first` up to `last`, and close full blocks."""
        state, anchors = self.temperature_state, self.engine.anchors[self.level]
        while first < last:
            ends = [(each.schedule.end(first), each) for each in self._series.values()]
            stop = min(last, *(end for end, _ in ends))
            self.sampler.sample(stop - first, anchors, state.sums, state.products)
            for end, series in ends:
                if end == stop:
                    series.close_block(self.level)
            first = stop

    @property
    def unsaved_bytes(self) -> int:
        return sum(len(series.sums) for series in self._series.values())

    def take_blocks(self) -> dict[str, Array]:
        """The blocks that it has closed since the last call, and their temperatures."""
        blocks = {}
        for kind, series in self._series.items():
            blocks[f"{kind}/sums"], blocks[f"{kind}/level"] = series.take()
        return blocks

    def state(self) -> dict[str, Array]:
        """All that its future depends on."""
        return {
            "positions": self.paths.positions(),
            "links": self.paths.links(),
            **({"images": self.paths.images()} if self.job.system.box else {}),
            "random": self.random.state,
            "level": np.array(self.level),
            "heading": np.array(self.heading),
            "round_trips": np.array(self.round_trips),
            **{name: field.copy() for name, field in self.temperature_state.fields.items()},
        }

    def restore(self, state: Mapping[str, Array]) -> None:
        self.level = int(state["level"])
        self.heading = int(state["heading"])
        self.round_trips = int(state["round_trips"])
        images = state.get("images", self.paths.images())
        self.sampler.place(state["positions"], state["links"], images, 1 / self.temperature)
        self.random.state = state["random"]
        for name, field in self.temperature_state.fields.items():
            field[...] = state[name]


class _Series:
    """The closed blocks that await a checkpoint. `open_sums` is the block under way."""

    def __init__(self, schedule: Schedule, open_sums: Array) -> None:
        self.schedule, self._open_sums = schedule, open_sums
        self.sums, self._levels = bytearray(), array("i")

    def close_block(self, level: int) -> None:
        self.sums += self._open_sums.tobytes()
        self._levels.append(level)
        self._open_sums[:] = 0

    def take(self) -> tuple[Array, Array]:
        sums = np.frombuffer(self.sums).reshape(-1, len(self._open_sums))
        levels = np.array(self._levels, np.int32)
        self.sums, self._levels = bytearray(), array("i")
        return sums, levels
