"""One configuration with its own random stream, at whichever temperature it now holds."""

from array import array
from collections.abc import Iterator, Mapping

import numpy as np

from hpcpimc.arrays import Array
from hpcpimc.kernels.action import Action
from hpcpimc.kernels.move import Move
from hpcpimc.kernels.moves.modes import Exchange
from hpcpimc.kernels.moves.worm import Worm
from hpcpimc.kernels.random import Random
from hpcpimc.kernels.sampler import Sampler
from hpcpimc.simulation.engine import Engine
from hpcpimc.simulation.rung import Rung
from hpcpimc.simulation.start import start_positions
from hpcpimc.simulation.tuning import Tuner, moves_of
from hpcpimc.simulation.umbrella import Learner
from hpcpimc.storage.blocks import Schedule, schedules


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
        self.rung = rung = Rung(
            {name: move for name, (move, _) in moves_of(job).items()},
            umbrella.nodes if umbrella else 0,
            **measurements.widths,
        )
        self._tuners = [Tuner(job, rung, kind) for kind in range(len(job.system.particles))]
        action = engine.assembly.new_action()
        self.learner = Learner(umbrella, rung, action) if umbrella else None
        action = self.learner.action if self.learner else action
        self.paths = action.paths
        self.sampler = Sampler(
            engine.new_snapshot(action, random),
            list(self._moves(action, random)),
            measurements.scalars,
            measurements.curves,
        )
        self._series = {
            kind: _Series(schedule, rung.fields[f"sums/{kind}"])
            for kind, schedule in schedules(job).items()
        }

    def _moves(self, action: Action, random: Random) -> Iterator[Move]:
        job, rung = self.job, self.rung
        for name, (move, kind) in moves_of(job).items():
            kernel = move(action, random, kind, rung.settings[name], rung.counts[name])
            if isinstance(kernel, Worm):
                kernel.report_to(self.engine.measurements.watchers[kind], len(job.path.slice.link))
            if isinstance(kernel, Worm | Exchange) and not job.system.particles[kind].exchanges:
                kernel.keep_permutation()
            yield kernel

    @property
    def temperature(self) -> float:
        return self.job.temperatures[self.level]

    def begin(self, start: Array | None) -> None:
        """Put every bead of a particle on one point; the first sweeps unfold the paths."""
        random = np.random.default_rng(self._seeds.spawn(1)[0])
        points = start_positions(self.job, self.temperature, random) if start is None else start
        self.sampler.place(points, self.paths.links(), self.paths.images(), 1 / self.temperature)
        for tuner in self._tuners:
            tuner.begin(self.temperature)

    def tune(self, sweeps: int, done: int) -> None:
        """Adapt the moves to the last `sweeps` of equilibration, of which `done` are made."""
        for tuner in self._tuners:
            tuner.adapt(sweeps, done)
        if self.learner:
            self.learner.adapt(done)
            self.sampler.unload()
        self.rung.clear_counts()

    def move_to(self, level: int) -> None:
        """Complete a swap. The rung has become that of the new temperature."""
        self.sampler.accept_stretch()
        self.level = level
        if self.learner:
            self.sampler.unload()

    def sample(self, first: int, last: int) -> None:
        """Make the measured sweeps from index `first` up to `last`, and close full blocks."""
        rung, anchors = self.rung, self.engine.anchors[self.level]
        while first < last:
            ends = [(each.schedule.end(first), each) for each in self._series.values()]
            stop = min(last, *(end for end, _ in ends))
            self.sampler.sample(stop - first, anchors, rung.sums, rung.products)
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
            **{name: field.copy() for name, field in self.rung.fields.items()},
        }

    def restore(self, state: Mapping[str, Array]) -> None:
        self.level = int(state["level"])
        self.heading = int(state["heading"])
        self.round_trips = int(state["round_trips"])
        images = state.get("images", self.paths.images())
        self.sampler.place(state["positions"], state["links"], images, 1 / self.temperature)
        self.random.state = state["random"]
        for name, field in self.rung.fields.items():
            field[...] = state[name]


class _Series:
    """The closed blocks that await a checkpoint. `open_sums` is the rung's block under way."""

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
